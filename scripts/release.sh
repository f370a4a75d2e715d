# shellcheck shell=bash
# For scripts that work on a released commit. Source this file at the top of the repository.

# unpack_commit COMMIT DIRECTORY
unpack_commit() {
  if ! git cat-file -e "$1^{commit}" 2>/dev/null; then
    case $(git rev-parse --is-shallow-repository 2>/dev/null) in
      true) echo "this clone is shallow and lacks the commit $1; run: git fetch --unshallow" ;;
      false) echo "this clone has no commit $1; fetch it, or correct its name" ;;
      *) echo "the commit $1 is needed, but git finds no repository here; use a full clone" ;;
    esac >&2
    return 1
  fi
  mkdir -p "$2"
  git archive "$1" | tar -x -C "$2"
}
