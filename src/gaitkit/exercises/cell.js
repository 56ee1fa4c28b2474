// The editor and its buttons. The code runs in a worker beside the book, or on a kernel.

const INDENT = "    ";
const EXPERIMENTING = "You had it right before. If you are now trying a change, a difference is expected.";

// A browser may refuse storage. Edits then last only as long as the page.
function storage(method, ...values) {
  try {
    return localStorage[method](...values);
  } catch {
    return null;
  }
}

function showItems(output, items, palette) {
  output.replaceChildren();
  for (const item of items) {
    const box = html(output, "div", { class: item.kind });
    if (item.kind === "picture") showPicture(box, item, palette);
    else box.textContent = item.text;
  }
}

function addEditingKeys(editor, run) {
  // Tab indents only once the reader has clicked or typed, so that it can pass through the page.
  let editing = false;
  // Unlike setting the value, this keeps the browser's undo.
  const type = (text) => document.execCommand(text ? "insertText" : "delete", false, text);
  for (const name of ["click", "input"]) editor.addEventListener(name, () => (editing = true));
  editor.addEventListener("blur", () => (editing = false));
  editor.addEventListener("keydown", (event) => {
    const { value, selectionStart: start, selectionEnd: end } = editor;
    const lineStart = start && value.lastIndexOf("\n", start - 1) + 1;
    if (event.isComposing) return;
    if (event.key === "Escape") editing = false;
    else if (event.key === "Enter" && (event.ctrlKey || event.metaKey || event.shiftKey)) run();
    else if (event.key === "Enter") {
      const line = value.slice(lineStart, start);
      type(`\n${line.match(/^ */)[0]}${/^[^#]*:\s*$/.test(line) ? INDENT : ""}`);
    } else if (event.key === "Tab" && editing) {
      if (start === end && !event.shiftKey) type(INDENT);
      else {
        const lines = value.slice(lineStart, end);
        const moved = event.shiftKey ? lines.replace(/^ {1,4}/gm, "") : lines.replace(/^(?=.)/gm, INDENT);
        if (moved !== lines) {
          editor.setSelectionRange(lineStart, end);
          type(moved);
          if (start !== end) editor.setSelectionRange(lineStart, lineStart + moved.length);
        }
      }
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });
}

// `python` has run(code, tell), which resolves to what to show, and stop(). It may be null.
function mountCell(el, python, palette, place) {
  const find = (selector) => el.querySelector(selector);
  const [editor, output, status] = ["textarea", "output", ".status"].map(find);
  const [runButton, stopButton, resetButton] = [".run", ".stop", ".reset"].map(find);
  const key = `gaitkit:${place}:${find("[data-gaitkit-cell]").dataset.gaitkitCell}`;
  const tell = (text) => (status.textContent = text);
  let running = false;
  let solved = false;
  let beforeReset = null;

  function fit() {
    editor.style.minHeight = "0";
    editor.style.minHeight = `${editor.scrollHeight + 2}px`;
  }
  function edited(undo = null) {
    beforeReset = undo;
    resetButton.textContent = undo === null ? "Reset" : "Undo reset";
    if (editor.value === editor.defaultValue) storage("removeItem", key);
    else storage("setItem", key, editor.value);
    fit();
  }
  function setRunning(now) {
    running = now;
    if (document.activeElement === stopButton) runButton.focus();
    // A disabled button would lose the keyboard's focus.
    runButton.setAttribute("aria-disabled", now);
    output.setAttribute("aria-busy", now);
    stopButton.disabled = !now;
  }
  async function run() {
    if (running || !python) return;
    setRunning(true);
    output.replaceChildren();
    tell("Running…");
    const items = await python.run(editor.value, tell);
    const verdict = items.at(-1);
    solved ||= verdict.kind === "right";
    if (solved && verdict.kind === "wrong") verdict.text += `\n${EXPERIMENTING}`;
    showItems(output, items, palette);
    tell("");
    setRunning(false);
  }

  editor.value = storage("getItem", key) ?? editor.defaultValue;
  editor.addEventListener("input", () => edited());
  addEditingKeys(editor, run);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(el);
  runButton.disabled = !python;
  runButton.addEventListener("click", run);
  stopButton.addEventListener("click", () => python.stop());
  resetButton.addEventListener("click", () => {
    const undo = beforeReset === null && editor.value !== editor.defaultValue ? editor.value : null;
    editor.value = beforeReset ?? editor.defaultValue;
    edited(undo);
    if (running) python.stop();
    else if (python) output.replaceChildren();
  });
  tell("");
  return { tell, output };
}

const STOPPED = [{ kind: "note", text: "Stopped. Your code is kept." }];

// All the cells of a page share one worker. Only ending it can stop an endless loop.
function pagePython(address, task) {
  const shared = (window.gaitkitWorker ??= { worker: null, ready: false, waiting: new Map(), runs: 0 });
  function end(items) {
    shared.worker?.terminate();
    Object.assign(shared, { worker: null, ready: false });
    for (const { resolve } of shared.waiting.values()) resolve(items);
    shared.waiting.clear();
  }
  function fail(reason) {
    const text = `Python could not run: ${reason}\nCheck your connection, and press Run again.`;
    end([{ kind: "error", text }]);
  }
  function start() {
    shared.worker = new Worker(`${address}worker.mjs`, { type: "module" });
    shared.worker.onerror = (event) => fail(event.message ?? "its files did not load.");
    shared.worker.onmessage = ({ data }) => {
      if (data.failure) return fail(data.failure);
      if (data.ready) {
        shared.ready = true;
        return shared.waiting.forEach(({ tell }) => tell("Running…"));
      }
      shared.waiting.get(data.id)?.resolve(JSON.parse(data.items));
      shared.waiting.delete(data.id);
    };
  }
  const run = (code, tell) =>
    new Promise((resolve) => {
      if (!shared.worker) start();
      if (!shared.ready) tell("Starting Python. The first time, this loads 19 MB…");
      shared.waiting.set(++shared.runs, { resolve, tell });
      shared.worker.postMessage({ id: shared.runs, code, task });
    });
  return { run, stop: () => end(STOPPED) };
}

function whyNoPython() {
  if (!window.gaitkitPython) {
    return "This copy was built without Python for the page. To run the cell, install npm and build the book again, or open the chapter in JupyterLab.";
  }
  if (location.protocol === "file:") {
    return "To run the cell, start “python -m http.server --bind 127.0.0.1” in the book's folder, and open http://127.0.0.1:8000.";
  }
}

export function showInPage(el, { task, palette, shown }) {
  const reason = whyNoPython();
  const python = reason ? null : pagePython(window.gaitkitPython, task);
  const { tell, output } = mountCell(el, python, palette, location.pathname);
  if (!reason) return;
  tell(reason);
  showItems(output, [{ kind: "note", text: "The solution gives:" }, ...shown], palette);
}

export default {
  render({ model, el }) {
    el.innerHTML = model.get("markup");
    let id, finish;
    model.on("msg:custom", (reply) => reply.id === id && finish(reply.items));
    const run = (code) =>
      new Promise((resolve) => {
        [id, finish] = [Math.random(), resolve];
        model.send({ id, code });
      });
    function stop() {
      model.send({ stop: true });
      finish(STOPPED);
    }
    mountCell(el, { run, stop }, model.get("palette"), "kernel");
  },
};
