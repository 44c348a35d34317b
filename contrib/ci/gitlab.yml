# Include from .gitlab-ci.yml. Set the CI variable CIA_DEB_URL to where you keep the package that
# "make deb" builds, and put your own build in place of "make".
.git-cia:
  image: buildpack-deps:bookworm
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    CIA_CACHE: .cia-cache
    TARGET: $CI_MERGE_REQUEST_TARGET_BRANCH_NAME
  cache:
    key: git-cia
    paths: [.cia-cache]
  before_script:
    - curl -fsSL -o /tmp/git-cia.deb "$CIA_DEB_URL"
    - apt-get update -q && apt-get install -qy /tmp/git-cia.deb

git-cia-report:
  extends: .git-cia
  script:
    - git-cia-ci report "$TARGET" cia-report --budget=1m
  artifacts:
    expose_as: Impact report
    paths: [cia-report/report.html, cia-report/summary.md]

git-cia-test:
  extends: .git-cia
  parallel: 4
  script:
    - make
    - git-cia-ci test "$TARGET" "$CI_NODE_INDEX/$CI_NODE_TOTAL" --budget=1m
