// Python for the cells of one page. Every file comes from this script's own folder.

const here = (name) => new URL(name, import.meta.url).href;

async function read(name) {
  const response = await fetch(here(name));
  if (!response.ok) throw new Error(`${name} did not load (${response.status}).`);
  return response.arrayBuffer();
}

async function start() {
  const { loadPyodide } = await import(here("pyodide.mjs"));
  const [pyodide, numpy, runner] = await Promise.all([
    loadPyodide({ indexURL: here("./"), packageBaseUrl: here("./") }),
    read("numpy.whl"),
    read("runner.py"),
  ]);
  pyodide.unpackArchive(numpy, "zip", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
  pyodide.FS.writeFile("runner.py", new Uint8Array(runner));
  const run = pyodide.pyimport("runner").run_in_page;
  postMessage({ ready: true });
  return run;
}

let started;
onmessage = async ({ data: { id, code, task } }) => {
  try {
    const run = await (started ??= start());
    postMessage({ id, items: run(code, task) });
  } catch (error) {
    postMessage({ failure: String(error.message ?? error) });
  }
};
