for (const buttons of document.querySelectorAll(".folding")) {
  buttons.hidden = false;
  buttons.addEventListener("click", ({target}) => {
    if (!target.dataset.open) return;
    for (const branch of buttons.parentNode.querySelectorAll("details")) {
      branch.open = target.dataset.open === "true";
    }
  });
}

// Not every browser unfolds the target of a link by itself.
document.addEventListener("click", ({target}) => {
  const link = target.closest(".tree a");
  let branch = link && document.getElementById(link.hash.slice(1));
  for (; branch; branch = branch.parentNode.closest("details")) branch.open = true;
});
