name: Test, build and publish

on:
  push:
    branches: ["**"]
    tags: ["**"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 50
    outputs:
      colab-branch: ${{ steps.colab.outputs.branch }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements*.txt
      - run: make fetch
        continue-on-error: true
        timeout-minutes: 8
      - run: bash .ci/run
        env:
          CHROMIUM: google-chrome
          FIREFOX: firefox
      - run: make test-colab
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - id: colab
        run: |
          branch="$(.venv/bin/python -m tools.address)"
          echo "branch=$branch" >> "$GITHUB_OUTPUT"
        env:
          DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}

  # The commands that the README gives for a computer without make.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, python: "3.13", bin: .venv/Scripts }
          - { os: macos-latest, python: "3.15", bin: .venv/bin }
          - { os: macos-15-intel, python: "3.12", bin: .venv/bin }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements*.txt
      - run: python -m venv .venv
      - run: ${{ matrix.bin }}/python -m pip install -r requirements.txt
      - run: ${{ matrix.bin }}/jupyter-book build . --all --warningiserror --keep-going
      - run: ${{ matrix.bin }}/python -m pip install -r requirements-dev.txt
      - run: ${{ matrix.bin }}/python -m pytest -n 2

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make test-lowest

  publish:
    if: github.event_name != 'pull_request' && github.ref_name == github.event.repository.default_branch
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5

  colab-notebooks:
    if: github.event_name != 'pull_request' && needs.build.outputs.colab-branch != ''
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    concurrency: ${{ needs.build.outputs.colab-branch }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with:
          name: github-pages
          path: _build/html
      - run: tar -xf _build/html/artifact.tar -C _build/html
      - run: bash .ci/publish-notebooks _build/html "$BRANCH"
        env:
          BRANCH: ${{ needs.build.outputs.colab-branch }}
