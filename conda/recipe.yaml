# Build it from the root of a clone:
#   rattler-build build --recipe conda/recipe.yaml --channel conda-forge
context:
  version: "0.1.0"

package:
  name: gnuradio-remezfir
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  script: ${{ PYTHON }} -m pip install --no-deps --no-build-isolation .
  python:
    entry_points:
      - remezfir = gnuradio.remezfir.cli:main

requirements:
  build:
    - ${{ compiler('cxx') }}
    - cmake
    - ninja
  host:
    - fftw
    - fmt
    - gnuradio-core
    - libboost-headers
    - if: osx
      then: llvm-openmp
      else: libgomp
    - pip
    - pybind11 >=2.10.3
    - pybind11-abi
    - python >=3.10
    - scikit-build-core >=0.10
    - spdlog
    - xsimd >=8.1
  run:
    - click >=8.1
    - cysignals >=1.11
    - fpylll >=0.5.9
    - gmpy2 >=2.1.2
    - mako >=1.2
    - matplotlib-base >=3.6
    - mpmath
    - numpy >=1.24
    - openpyxl >=3.0.9
    - python
    - pyyaml >=6
    - scipy >=1.10
    - threadpoolctl >=3.1
    - tomli >=2
    - tqdm >=4.64

tests:
  - script:
      - remezfir --version | grep "remezfir ${{ version }}"
      - test -f $PREFIX/share/gnuradio/grc/blocks/remezfir_low_pass_filter.block.yml
      - remezfir design lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 60 --bits 14
      - python -c "import gnuradio.remezfir.bindings.native"
      - python $PREFIX/share/gnuradio/examples/remezfir/demo.py demo.png

about:
  summary: Provably optimal filter design for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
