/** Runs in the browser. The page reads well without it, so the controls stay hidden until it has run. */
export const PAGE_SCRIPT = `
const byId = (id) => document.getElementById(id);
for (const control of document.querySelectorAll('[data-needs-script]')) control.hidden = false;

byId('theme').addEventListener('click', () => {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
});

const leaks = Array.from(document.querySelectorAll('.leak'), (element) => ({
  element,
  text: element.dataset.search.toLowerCase(),
}));

function applyFilter() {
  const words = byId('search').value.toLowerCase().split(/\\s+/);
  const chosen = (name, element) => byId(name).value === '' || byId(name).value === element.dataset[name];
  let shown = 0;
  for (const { element, text } of leaks) {
    element.hidden = !(words.every((word) => text.includes(word)) && chosen('kind', element) && chosen('status', element));
    if (!element.hidden) shown++;
  }
  byId('shown').textContent = shown + ' of ' + leaks.length;
  byId('no-match').hidden = shown > 0;
}

if (leaks.length > 0) {
  byId('filter').addEventListener('input', applyFilter);
  applyFilter();
}
`;
