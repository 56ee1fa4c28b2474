format: jb-book
root: index
parts:
  - caption: Start and stop detection
    numbered: 1
    chapters:
      - file: transitions/01_protocol
      - file: transitions/02_acquisition
      - file: transitions/03_preprocessing
      - file: transitions/04_fft
      - file: transitions/05_hilbert_huang
      - file: transitions/06_stockwell
      - file: transitions/07_classifier
      - file: transitions/08_offline
      - file: transitions/09_pseudo_online
      - file: transitions/10_statistics
  - caption: Using gaitkit
    chapters:
      - file: own_recordings
      - file: reference/manifest
      - file: reference/settings
      - file: reference/commands
      - file: reference/python
      - file: reference/simulator
      - file: reference/validation
