// The page: theme, tips, tables, and the selection of views.

function showTip(text, x, y) {
  const tip = byId('tip');
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = tip.style.top = 0;
  tip.style.left = `${Math.max(4, Math.min(x + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${y + tip.offsetHeight + 24 > innerHeight ? y - tip.offsetHeight - 10 : y + 16}px`;
}

function setUpTips() {
  const describe = ({target}) => {
    const box = target.getBoundingClientRect();
    showTip(target.matches('.point, .bar') && target.getAttribute('aria-label'), box.x + box.width / 2, box.y);
  };
  document.addEventListener('pointerover', describe);
  document.addEventListener('focusin', describe);
  document.addEventListener('scroll', () => showTip(''), true);
  document.addEventListener('keydown', event => event.key === 'Escape' && showTip(''));
}

function setUpTheme() {
  const root = document.documentElement;
  byId('theme').onclick = () => {
    const dark = root.className ? root.className === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
    root.className = dark ? 'light' : 'dark';
  };
}

function sortBy(header) {
  const sign = header.ariaSort === 'ascending' ? -1 : 1;
  for (const other of header.parentNode.children) other.ariaSort = null;
  header.ariaSort = sign > 0 ? 'ascending' : 'descending';
  const number = text => parseFloat(text.replaceAll(',', '').replace(/^\+?inf/i, 'Infinity')) || 0;
  const compare = header.matches('.number') ? (a, b) => number(a) - number(b) : new Intl.Collator(undefined, {numeric: true}).compare;
  const body = header.closest('table').tBodies[0], text = row => row.cells[header.cellIndex].textContent;
  for (const row of [...body.rows].sort((a, b) => sign * compare(text(a), text(b)))) body.append(row);
}

function setUpTables() {
  document.addEventListener('click', ({target}) => target.closest('th') && sortBy(target.closest('th')));
  document.addEventListener('input', ({target}) => {
    if (!target.matches('.filter')) return;
    const body = target.parentNode.querySelector('tbody'), wanted = target.value.toLowerCase();
    for (const row of body.rows) row.hidden = ![...row.cells].some(cell => cell.textContent.toLowerCase().includes(wanted));
    setTabStop(body);
  });
}

const choicesIn = list => [...list.querySelectorAll('[data-view]:not([hidden])')];

// setTabStop makes a table or chart one stop for the Tab key; arrows move within it.
function setTabStop(list) {
  const choices = choicesIn(list), stop = choices.find(choice => choice.ariaCurrent) ?? choices[0];
  for (const choice of choices) choice.tabIndex = choice === stop ? 0 : -1;
}

// reveal scrolls a table to a row, and leaves the page where it is.
function reveal(row) {
  const frame = row.closest('.scroll'), heading = frame.querySelector('thead').offsetHeight;
  frame.scrollTop = Math.min(row.offsetTop - heading, Math.max(frame.scrollTop, row.offsetTop + row.offsetHeight - frame.clientHeight));
}

// ViewPicker keeps the map, the pickers, the rows and the points on one view.
class ViewPicker {
  constructor(map) {
    this.map = map;
    this.groups = Map.groupBy(map.views.map((view, i) => Object.assign(view, {id: i + 1})), view => view.group);
    if (map.views.length > 1) this.setUpPickers();
    this.setUpChoices();
    const follow = () => this.select(Number(location.hash.match(/^#view=(\d+)$/)?.[1]) || 1);
    addEventListener('hashchange', follow);
    this.select(1);
    follow();
  }

  select(id) {
    const view = this.map.views[id - 1];
    if (!view || view === this.view) return;
    if (view.group !== this.view?.group) this.enterGroup(view.group);
    this.view = view;
    if (byId('view')) byId('view').value = id;
    byId('caption').textContent = view.text ?? '';
    this.map.show(view);
    for (const choice of document.querySelectorAll('[aria-current]')) choice.ariaCurrent = null;
    for (const choice of document.querySelectorAll(`[data-view="${id}"]`)) {
      choice.ariaCurrent = 'true';
      setTabStop(choice.closest('.choices'));
      if (choice.matches('tr')) reveal(choice);
    }
  }

  // choose selects a view for the reader, and puts it in the address so that it can be shared.
  choose(id) {
    this.select(id);
    history.replaceState(null, '', `#view=${id}`);
  }

  enterGroup(group) {
    for (const blocks of document.querySelectorAll('.only')) blocks.hidden = blocks.dataset.group !== group;
    if (!byId('view')) return;
    byId('group').selectedIndex = [...this.groups.keys()].indexOf(group);
    byId('view').replaceChildren(...this.groups.get(group).map(view => new Option(view.name, view.id)));
  }

  neighbour(step) {
    const views = this.groups.get(this.view.group);
    return views.at((views.indexOf(this.view) + step) % views.length).id;
  }

  setUpPickers() {
    const groups = [...this.groups];
    byId('group').hidden = groups.length < 2;
    byId('group').append(...groups.map(([name, views]) => new Option(name || views[0].name, views[0].id)));
    byId('group').onchange = byId('view').onchange = ({target}) => this.choose(Number(target.value));
    byId('previous').onclick = () => this.choose(this.neighbour(-1));
    byId('next').onclick = () => this.choose(this.neighbour(1));
    document.addEventListener('keydown', event => {
      const step = {'[': -1, ']': 1}[event.key];
      if (step && !event.metaKey && !event.target.matches('input')) this.choose(this.neighbour(step));
    });
    byId('play')?.addEventListener('click', ({target}) => {
      this.timer = this.timer ? clearInterval(this.timer) : setInterval(() => this.select(this.neighbour(1)), 1200);
      target.ariaPressed = String(Boolean(this.timer));
    });
  }

  setUpChoices() {
    document.querySelectorAll('.choices').forEach(setTabStop);
    const activate = choice => {
      this.choose(Number(choice.dataset.view));
      if (choice.closest('.blocks')) byId('map').scrollIntoView({block: 'nearest'});
    };
    document.addEventListener('click', ({target}) => target.closest('[data-view]') && activate(target.closest('[data-view]')));
    document.addEventListener('keydown', event => {
      if (!event.target.matches('[data-view]')) return;
      const choices = choicesIn(event.target.closest('.choices')), at = choices.indexOf(event.target);
      const to = {ArrowUp: at - 1, ArrowLeft: at - 1, ArrowDown: at + 1, ArrowRight: at + 1, Home: 0, End: choices.length - 1}[event.key];
      if (event.key === 'Enter' || event.key === ' ') activate(event.target);
      else if (to === undefined) return;
      event.preventDefault();
      if (!choices[to]) return;
      this.choose(Number(choices[to].dataset.view));
      choices[to].focus();
    });
  }
}

function setUpPointer(map, selection) {
  const drawing = map.element, pointers = new Map();
  let travelled = 0;
  drawing.onpointerdown = event => {
    drawing.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    travelled = 0;
  };
  drawing.onpointerup = drawing.onpointercancel = event => pointers.delete(event.pointerId);
  drawing.onpointermove = event => {
    const last = pointers.get(event.pointerId);
    showTip(last ? '' : map.describe(map.pointAt(event)), event.clientX, event.clientY);
    drawing.style.cursor = map.nodeAt(map.pointAt(event))?.view ? 'pointer' : '';
    if (!last) return;
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const other = [...pointers.values()].find(pointer => pointer !== last);
    pointers.set(event.pointerId, event);
    travelled += apart(event, last);
    if (other) map.zoom(apart(event, other) / apart(last, other) || 1, map.pointAt(other));
    else map.pan(last.clientX - event.clientX, last.clientY - event.clientY);
  };
  drawing.onclick = event => {
    const view = map.nodeAt(map.pointAt(event))?.view;
    if (view && travelled < 5) selection.choose(view);
  };
  drawing.ondblclick = event => map.zoom(2, map.pointAt(event));
  // The wheel scrolls the page until the reader has clicked on the map.
  drawing.addEventListener('wheel', event => {
    if (document.activeElement !== drawing && !event.ctrlKey) return;
    event.preventDefault();
    map.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), map.pointAt(event));
  }, {passive: false});
}

function setUpMap() {
  // The map fills what the header leaves of the window.
  byId('map').style.setProperty('--header', `${document.querySelector('header').offsetHeight}px`);
  const map = new NetworkMap(JSON.parse(byId('map-data').textContent));
  setUpPointer(map, new ViewPicker(map));
  const keys = {
    '+': () => map.zoom(1.5), '=': () => map.zoom(1.5), '-': () => map.zoom(1 / 1.5),
    0: () => map.fit(map.nodes), f: () => map.fitView(),
    ArrowLeft: () => map.pan(-60, 0), ArrowRight: () => map.pan(60, 0), ArrowUp: () => map.pan(0, -60), ArrowDown: () => map.pan(0, 60),
  };
  map.element.onkeydown = event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  for (const [id, key] of [['zoom-in', '+'], ['zoom-out', '-'], ['zoom-all', '0'], ['zoom-view', 'f']]) byId(id).onclick = keys[key];
  byId('names').append(...map.nodes.map(node => new Option('', node.name)));
  byId('find').oninput = ({target}) => map.find(target.value);
}

setUpTheme();
setUpTips();
setUpTables();
if (byId('map-data')) setUpMap();
else for (const blocks of document.querySelectorAll('.only')) blocks.hidden = false;
