# Functions that read Markdown, for release.sh and check-release.sh.

# prose FILE prints the lines that are not in blocks of code.
prose() { awk '/^ *```/ { fenced = !fenced; next } !fenced && !/^(    |\t)/' "$1"; }

# local_links FILE prints the targets of its links and images, but no web addresses.
local_links() {
	prose "$1" | sed 's/`[^`]*`//g' |
		{ grep -oE '\]\([^) ]+|^\[[^]]+\]: *[^ ]+|(src|href)="[^"]+' || true; } |
		sed -E 's/^(\]\(|\[[^]]+\]: *|(src|href)=")//; /^[a-z]+:/d'
}

# anchors FILE prints the name that GitHub gives to each heading.
anchors() {
	prose "$1" | sed -nE 's/^#+ +//p' | tr '[:upper:]' '[:lower:]' | sed 's/[^[:alnum:] _-]//g; s/ /-/g' |
		awk '{ print $0 (seen[$0] ? "-" seen[$0] : ""); seen[$0]++ }'
}
