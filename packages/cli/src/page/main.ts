import { COLOURS, type Diagram } from '../formats/diagram.ts'
import { count } from '../wording.ts'
import { Camera } from './camera.ts'
import { byId } from './dom.ts'
import { among, around, type Item, matches, toItems } from './model.ts'
import { details, row } from './panels.ts'
import { Scene } from './scene.ts'

/** About as many boxes as can be read on one screen. */
const READABLE = 40

const data: Diagram & { title: string } = JSON.parse(byId('data').textContent)
const items = toItems(data)
const whole = new Scene(among(items))
const camera = new Camera(byId('canvas'), byId('scene'))
const search = byId<HTMLInputElement>('search')
const focus = byId<HTMLInputElement>('focus')
const byName = [...items].sort((one, other) => one.name.localeCompare(other.name, 'en', { numeric: true }))
const rows = new Map(byName.map((item) => [item, row(item)]))
let scene = whole

/** The selection lives in the address, so that it can be linked to, and Back undoes it. */
function selection(): Item | undefined {
  return items[Number.parseInt(location.hash.slice(1), 10)]
}

function found(): Item[] {
  return byName.filter((item) => matches(item, search.value))
}

function fit(shown: readonly Item[] = items): void {
  camera.fit(shown.flatMap((item) => scene.areas.get(item) ?? []))
}

function render(): void {
  const selected = selection()
  const matching = new Set(found())
  for (const [item, element] of rows) {
    element.hidden = !matching.has(item)
    element.classList.toggle('selected', item === selected)
  }
  byId('matches').textContent = search.value ? `${matching.size} of ${items.length} match` : ''
  byId('details').hidden = !selected
  byId('details').replaceChildren(...(selected ? details(selected) : []))

  const fewMatch = search.value && matching.size > 0 && matching.size <= READABLE
  const part = selected ? around(selected, READABLE / 2) : fewMatch ? among([...matching]) : undefined
  scene = focus.checked && part ? new Scene(part) : whole
  scene.highlight(selected, matching)
  byId('scene').replaceChildren(scene.element)
  byId('shown').textContent = scene === whole ? '' : `Showing ${scene.areas.size} of ${items.length}`
  fit(items.length > READABLE ? part?.items : items)
}

function deselect(): void {
  if (selection()) location.hash = ''
  else render()
}

function onKey(event: KeyboardEvent): void {
  if (event.key === '/' && event.target !== search) {
    event.preventDefault()
    search.focus()
    search.select()
  } else if (event.key === 'Enter' && event.target === search) {
    const all = found()
    const best = all.find(({ name }) => name.toLowerCase() === search.value.toLowerCase()) ?? all[0]
    if (best) location.hash = `${best.id}`
  } else if (event.key === 'Escape') {
    search.value = ''
    deselect()
  }
}

for (const [group, { stroke }] of Object.entries(COLOURS)) {
  document.styleSheets[0]?.insertRule(`[data-group=${group}] { --group: ${stroke} }`)
}
const entries = items.filter(({ group }) => group === 'entry' || group === 'worker').length
const providers = items.filter(({ group }) => group !== 'off').length - entries
document.title = `${data.title} · Wireup`
byId('title').textContent = data.title
byId('totals').textContent = `${count(providers, 'provider')}, ${count(entries, 'entry point')}`
byId('list').append(...rows.values())
focus.checked = items.length > READABLE

addEventListener('hashchange', render)
addEventListener('resize', () => fit())
addEventListener('keydown', onKey)
search.addEventListener('input', deselect)
focus.addEventListener('change', render)
byId('fit').addEventListener('click', () => fit())
byId('zoom-in').addEventListener('click', () => camera.zoom(1.5))
byId('zoom-out').addEventListener('click', () => camera.zoom(1 / 1.5))
render()
