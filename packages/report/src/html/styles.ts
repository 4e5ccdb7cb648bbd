export const STYLES = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f5f6f8, #0f1217);
  --card: light-dark(#ffffff, #181c23);
  --inset: light-dark(#f5f6f8, #11151b);
  --edge: light-dark(#d9dde4, #303744);
  --text: light-dark(#1b2029, #e4e8ee);
  --faint: light-dark(#596373, #9ba5b5);
  --blue: light-dark(#1a5fc8, #7fb2ff);
  --red: light-dark(#bf2635, #ff8b93);
  --amber: light-dark(#8a5a00, #efbd5b);
  --green: light-dark(#17703c, #6fd598);
  --tone: var(--blue);
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
:root[data-theme='light'] { color-scheme: light; }
:root[data-theme='dark'] { color-scheme: dark; }
.error { --tone: var(--red); }
.warning { --tone: var(--amber); }
.clean { --tone: var(--green); }

* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  max-width: 68rem; margin: 0 auto; padding: 1.75rem 1.25rem 4rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, -apple-system, 'Segoe UI', sans-serif; overflow-wrap: anywhere;
}
code, figcaption { font: 13px/1.55 var(--mono); }
small, .faint { color: var(--faint); }
h1 { margin: 0; font-size: 1.6rem; line-height: 1.25; }
h2 { margin: 2rem 0 .6rem; font-size: 1.1rem; }
h4 { margin: 0 0 .5rem; color: var(--faint); font-size: .72rem; letter-spacing: .07em; text-transform: uppercase; }
p { margin: .3rem 0; }
ul { margin: .3rem 0; padding-left: 1.2rem; }
summary, button, select { cursor: pointer; }
:focus-visible { outline: 2px solid var(--blue); outline-offset: 2px; }

header { display: flex; gap: 1rem; align-items: start; justify-content: space-between; }
.brand { margin: 0; color: var(--tone); font-weight: 700; }
.tools { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; margin: 1.1rem 0; }
.tools input { flex: 1 1 14rem; min-width: 0; }
input, select, button {
  padding: .42rem .7rem; border: 1px solid var(--edge); border-radius: 7px; background: var(--card);
  color: inherit; font: inherit; white-space: nowrap;
}

.card { margin: .8rem 0; border: 1px solid var(--edge); border-radius: 9px; background: var(--card); }
div.card, p.card, details.card:not(.leak) { padding: .65rem 1rem; }
.leak, .card.error { border-left: 4px solid var(--tone); }
.leak > summary { display: flex; flex-wrap: wrap; gap: .2rem .7rem; align-items: baseline; padding: .75rem 1rem; }
.leak > summary::before { content: '▸'; color: var(--faint); }
.leak[open] > summary::before { content: '▾'; }
.leak h3 { flex: 1 1 14rem; margin: 0; font-size: 1.02rem; }
.leak h3 small { font-size: .88rem; font-weight: 400; }
.badge {
  padding: .05rem .55rem; border-radius: 1rem; background: color-mix(in srgb, var(--tone) 13%, transparent);
  color: var(--tone); font-size: .78rem; font-weight: 600;
}
.body { display: grid; gap: 1.1rem; padding: 1rem; border-top: 1px solid var(--edge); }
.body > *, .columns > * { min-width: 0; }
.columns { display: flex; flex-wrap: wrap; gap: 1.1rem 2rem; }
.columns > * { flex: 1 1 20rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .25rem 1rem; align-items: baseline; margin: 0; }
dt { color: var(--faint); }
dd { margin: 0; }
.command { user-select: all; }

.path { margin: 0; padding: 0; list-style: none; }
.path li { position: relative; }
.path li + li { margin-top: 1.25rem; }
.path li + li::before, .path li + li::after { content: ''; position: absolute; }
.path li + li::before { top: -1.25rem; left: 1.3rem; height: 1rem; border-left: 2px solid var(--faint); }
.path li + li::after {
  top: -7px; left: calc(1.3rem - 4px); border: 5px solid transparent; border-top: 7px solid var(--faint); border-bottom: 0;
}
.box { display: inline-block; padding: .2rem .7rem; border: 1px solid var(--edge); border-radius: 7px; background: var(--inset); }
.box small { margin-left: .3rem; }
.grows .box { border-color: var(--tone); background: color-mix(in srgb, var(--tone) 10%, transparent); }
.leaked .box { border: 1px dashed var(--tone); background: none; }
.rate { color: var(--tone); font-size: .85rem; font-weight: 600; white-space: nowrap; }
.rate::before { content: '← '; }


.code { margin: 0 0 .5rem; overflow: hidden; border: 1px solid var(--edge); border-radius: 7px; background: var(--inset); }
.code figcaption, .stack code { white-space: pre-wrap; }
.code figcaption { padding: .3rem .7rem; border-bottom: 1px solid var(--edge); color: var(--faint); }
.code pre { margin: 0; padding: .3rem 0; overflow-x: auto; tab-size: 2; }
.code pre code { display: block; width: max-content; min-width: 100%; }
.line { display: block; padding-right: 1rem; }
.line::before { content: attr(data-line); display: inline-block; width: 6ch; margin-right: 2ch; color: var(--faint); text-align: right; }
.blamed { background: color-mix(in srgb, var(--tone) 14%, transparent); }
`;
