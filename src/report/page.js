"use strict";

// steps[n] is [number of its cause, id of its row, place, phrase, source].
const steps = JSON.parse(document.getElementById("steps").textContent);
const reasons = [...document.querySelectorAll(".reason")];

function element(name, text) {
	return Object.assign(document.createElement(name), { textContent: text });
}

function makeChain(last) {
	const list = document.createElement("ol");

	list.className = "chain";
	for (let step = steps[last]; step; step = steps[step[0]]) {
		const [, anchor, place, phrase, source] = step;
		const item = document.createElement("li");
		const link = element(anchor ? "a" : "span", place);

		if (anchor)
			link.href = "#" + anchor;
		item.append(link, " ", element("span", phrase), element("code", source));
		list.prepend(item);
	}
	return list;
}

function toggleChain(reason) {
	const row = reason.parentElement;
	const isOpen = reason.getAttribute("aria-expanded") === "true";

	if (isOpen)
		row.nextElementSibling.remove();
	else
		row.after(makeChain(reason.dataset.step));
	reason.setAttribute("aria-expanded", String(!isOpen));
}

function reveal(node) {
	for (let fold = node.closest("details"); fold; fold = fold.parentElement.closest("details"))
		fold.open = true;
}

// Moves to the next or previous impacted line, counting from wherever the focus is.
function move(forward) {
	const here = document.activeElement;
	const side = forward ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
	const isAhead = reason => here.compareDocumentPosition(reason) & side;
	const next = forward ? reasons.find(isAhead) : reasons.findLast(isAhead);

	if (!next)
		return;
	reveal(next);
	next.focus({ preventScroll: true });
	next.scrollIntoView({ block: "nearest" });
}

function toggleTheme() {
	const root = document.documentElement;

	root.dataset.theme = getComputedStyle(root).colorScheme === "dark" ? "light" : "dark";
}

function focusTarget() {
	const row = document.getElementById(location.hash.slice(1));

	if (!row)
		return;
	reveal(row);
	row.tabIndex = -1;
	(row.querySelector(".reason") ?? row).focus();
}

const keys = { j: () => move(true), k: () => move(false), t: toggleTheme };

document.addEventListener("keydown", event => {
	if (!event.ctrlKey && !event.metaKey && !event.altKey)
		keys[event.key]?.();
});
document.addEventListener("click", event => {
	const reason = event.target.closest(".reason");

	if (reason) {
		event.preventDefault();
		toggleChain(reason);
	}
});
addEventListener("hashchange", focusTarget);
document.querySelector(".keys").hidden = false;
