# shellcheck shell=bash
# Functions that install pinned tools below target/tools, for the scripts that source this file
# from the root of the checkout. Each does nothing if its tools are there already.

tools=$PWD/target/tools
mkdir -p "$tools"

# Whether the folder $1 was installed from the list $2. If not, it is emptied.
is_installed() {
    [ "$(cat "$1.installed" 2>/dev/null)" = "$2" ] && return
    rm -rf "$1" "$1.installed"
    return 1
}

# conda_tools NAME ARGUMENT... installs conda-forge's packages into $tools/NAME.
conda_tools() {
    local folder=$tools/$1
    shift
    is_installed "$folder" "$*" && return
    micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@"
    echo "$*" > "$folder.installed"
}

# python_tools installs .ci/requirements.txt into $tools/python, and puts that on the PATH.
python_tools() {
    local folder=$tools/python
    PATH=$folder/bin:$PATH
    is_installed "$folder" "$(cat .ci/requirements.txt)" && return
    python3 -m venv "$folder"
    "$folder/bin/pip" install --quiet --disable-pip-version-check --requirement .ci/requirements.txt
    cp .ci/requirements.txt "$folder.installed"
}

# node_tools NAME PACKAGE... installs npm packages into $tools/NAME, and puts them on the PATH.
node_tools() {
    local folder=$tools/$1
    shift
    PATH=$folder/node_modules/.bin:$PATH
    is_installed "$folder" "$*" && return
    npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$folder" "$@"
    echo "$*" > "$folder.installed"
}

# system_packages PACKAGE... installs packages of Debian or Ubuntu.
system_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    [ "$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" = $# ] && return
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    "${apt[@]}" update
    "${apt[@]}" install --yes --no-install-recommends "$@" > /dev/null
}
