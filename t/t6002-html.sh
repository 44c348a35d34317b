#!/bin/sh

test_description='the HTML report, in a browser'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

# The browser is not ours to sanitize, and once is enough.
command -v chromium >/dev/null && test_have_prereq UNSANITIZED && test_set_prereq BROWSER

cat >before.js <<'END'
<script>
const said = [], say = (...words) => said.push("said:" + words.join(" "));
const all = css => [...document.querySelectorAll(css)];
const press = key => document.dispatchEvent(new KeyboardEvent("keydown", { key }));
END
cat >after.js <<'END'
document.body.textContent = ["", ...said, ""].join("\n");
</script>
END

# Runs the script on standard input in the report, and keeps what it passes to say().
# Chromium's sandbox does not start as root.
ask_page() {
	cat "$HOME/report.html" "$HOME/before.js" - "$HOME/after.js" >"$HOME/asked.html" &&
		chromium --headless --no-sandbox --disable-gpu --disable-background-networking \
			--host-resolver-rules='MAP * ~NOTFOUND' --dump-dom "$HOME/asked.html" |
		sed -n 's/^said://p' >"$out"
}

test_expect_success 'the page is one file, and may load nothing' '
	"$SOURCE_DIR/contrib/make-demo" demo && cd demo &&
	git cia --budget=none --format=html HEAD~1 HEAD >"$HOME/report.html" &&
	test_grep "default-src .none." "$HOME/report.html" &&
	test_grep ! -E "https?:|src=|@import|href=\"[^#]" "$HOME/report.html"
'

test_expect_success BROWSER 'it has the verdict, the picture, the rounds, and works by keyboard' '
	ask_page <<-\EOF &&
	say(all("h1 strong")[0].textContent);
	say("proved:", ...all(".node.changed.proved text:not(.detail)").map(e => e.textContent));
	say("stops:", all(".graph .stopped").length, "spreads:", all(".graph .spreads").length);
	say("last round:", all(".rounds tr").at(-1).cells[1].textContent);
	press("j"), press("j"), press("j"), press("k");
	say("focus:", document.activeElement.parentElement.querySelector("code").textContent.trim());
	document.activeElement.click();
	say("chain:", ...all(".chain li > :first-child").map(e => e.textContent.split(" ")[0]));
	say("dead links:", all("a").filter(a => !document.querySelector(a.getAttribute("href"))).length);
	const page = () => getComputedStyle(document.body).backgroundColor, light = page();
	press("t");
	say("dark:", page() != light);
	EOF
	test_lines "$out" <<-\EOF
	behaviour may differ
	proved: is_member
	stops: 2 spreads: 1
	last round: 3
	focus: print_total(order-&gt;cents + fee);
	chain: price.c:14 receipt.c:20 receipt.c:22
	dead links: 0
	dark: true
	EOF
'

test_expect_success BROWSER 'with 5,000 impacted lines, markup in source and paths stays text' '
	new_repo wide &&
	name="<u id=\"injected\">&amp;.c" &&
	write_wide "$name" 100 50 &&
	edit_file "$name" "10s|\$| // </script></code><u id=injected>{{diff}}<!--|" &&
	commit_all && set_level 2 "$name" &&
	git cia --budget=none --dataflow --format=html >"$HOME/report.html" &&
	ask_page <<-\EOF &&
	say("marked:", all(".row.hit, .row.far").length);
	const row = all(".row.hit, .row.far").find(row => row.textContent.includes("{{diff}}<!--"));
	row.querySelector(".reason").click();
	say("quoted:", all(".chain code").at(-1).textContent.includes("<u id=injected>"));
	say("named:", all(".file summary")[0].textContent == "<u id=\"injected\">&amp;.c");
	say("injected:", all("u").length);
	EOF
	test_lines "$out" "marked: 5101" "quoted: true" "named: true" "injected: 0"
'

test_done
