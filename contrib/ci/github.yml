# Copy to .github/workflows/git-cia.yml. Set the repository's variable CIA_DEB_URL to where you
# keep the package that "make deb" builds, and put your own build in place of "make".
name: git cia
on: pull_request

env:
  CIA_CACHE: /tmp/cia-cache
  CIA_DEB_URL: ${{ vars.CIA_DEB_URL }}
  TARGET: ${{ github.base_ref }}

jobs:
  report:
    runs-on: ubuntu-latest
    container: buildpack-deps:bookworm
    permissions:
      actions: read
      contents: read
      security-events: write
    steps:
      - &install
        name: Install git-cia
        run: |
          curl -fsSL -o /tmp/git-cia.deb "$CIA_DEB_URL"
          apt-get update -q && apt-get install -qy /tmp/git-cia.deb
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v4
      - &cache
        uses: actions/cache@v4
        with:
          path: /tmp/cia-cache
          key: cia-${{ github.sha }}
          restore-keys: cia-
      - run: git-cia-ci report "$TARGET" cia-report --budget=1m
      - uses: actions/upload-artifact@v4
        with:
          name: cia-report
          path: cia-report/report.html
      # The pull request shows each edit's result beside its line, with links to the direct lines.
      - uses: github/codeql-action/upload-sarif@v3
        with:
          sarif_file: cia-report/report.sarif
          category: git-cia

  test:
    runs-on: ubuntu-latest
    container: buildpack-deps:bookworm
    permissions:
      contents: read
    strategy:
      fail-fast: false
      matrix:
        shard: [1/4, 2/4, 3/4, 4/4]
    steps:
      - *install
      - uses: actions/checkout@v4
      - *cache
      - run: make
      - run: git-cia-ci test "$TARGET" ${{ matrix.shard }} --budget=1m
