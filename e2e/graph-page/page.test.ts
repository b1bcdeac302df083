import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Browser } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { names } from '../../packages/cli/src/fixtures/markup.js'
import { graphOf, launch } from './browser.ts'

let browser: Browser
let folder: string
beforeAll(async () => {
  browser = await launch()
  folder = await mkdtemp(join(tmpdir(), 'wireup-'))
})
afterAll(async () => {
  await browser?.close()
  await rm(folder, { recursive: true })
})

/** Opens a fixture's page offline. Any error, and any request for another file, fails the test. */
async function open(fixture) {
  const path = join(folder, 'graph.html')
  await writeFile(path, await graphOf(fixture, 'html'))
  const page = await browser.newPage({ offline: true, viewport: { width: 1440, height: 860 } })
  const events = []
  page.on('pageerror', (error) => events.push(error.message))
  page.on('console', (message) => events.push(message.text()))
  page.on('request', (request) => events.push(request.url()))
  await page.goto(pathToFileURL(path).href)
  onTestFinished(async () => {
    await page.close()
    expect(events).toEqual([pathToFileURL(path).href])
  })
  return page
}

const box = (page, name) => page.locator('.box', { has: page.getByText(name, { exact: true }) })
const texts = (page, selector) => page.locator(selector).allTextContents()
const listed = (page, name) =>
  page.getByRole('region', { name, exact: true }).locator('span').allTextContents()
const selected = (page, name) => page.getByRole('heading', { level: 2, name, exact: true }).waitFor()

describe('a small graph', () => {
  it('is coloured by lifetime, with resources and async providers marked', async () => {
    const page = await open('shop.ts')
    const fill = (name) =>
      box(page, name)
        .locator('rect')
        .first()
        .evaluate((rect) => getComputedStyle(rect).fill)
    expect(await fill('Database')).toBe(await fill('Mailer'))
    expect(new Set(await Promise.all(['Database', 'Orders', 'Receipt'].map(fill))).size).toBe(3)
    expect(await texts(page, '.box:has(circle) .name')).toEqual(['Database', 'Transaction'])
    expect(await texts(page, '.box:has(rect + rect) .name')).toEqual(['Transaction'])
  })

  it('shows what a clicked service needs and what needs it, and follows those links and Back', async () => {
    const page = await open('shop.ts')
    await box(page, 'Transaction').click()
    await selected(page, 'Transaction')
    expect(await listed(page, 'Needs')).toEqual(['Database'])
    expect(await listed(page, 'Needed by')).toEqual(['Orders', 'Audit'])
    expect(await texts(page, '.box.faded .name')).toEqual(['Mailer', 'Receipt'])

    await page.getByRole('complementary').getByText('Database').click()
    await selected(page, 'Database')
    expect(await texts(page, 'aside code')).toEqual([expect.stringMatching(/^shop.ts:\d+/), 'db.url'])
    await page.goBack()
    await selected(page, 'Transaction')
    await page.keyboard.press('Escape')
    await page.getByRole('complementary').waitFor({ state: 'hidden' })
    expect(await texts(page, '.box.faded')).toEqual([])
  })

  it('is searched by name, key, config path and mark', async () => {
    const page = await open('shop.ts')
    const cases = {
      ORDER: ['Orders'],
      notifier: ['Mailer'],
      'db.url': ['Database'],
      'async scoped': ['Transaction'],
      zz: [],
    }
    for (const [query, expected] of Object.entries(cases)) {
      await page.getByRole('searchbox').fill(query)
      expect(await texts(page, '#list li:visible span')).toEqual(expected)
      expect(await texts(page, '.box:not(.faded) .name')).toEqual(expected)
    }
  })

  it('pans without selecting the box that was dragged, zooms, and fits again', async () => {
    const page = await open('shop.ts')
    const where = () => box(page, 'Orders').locator('.name').boundingBox()
    const before = await where()
    await page.mouse.move(before.x + 10, before.y + 10)
    await page.mouse.down()
    await page.mouse.move(before.x + 110, before.y + 10, { steps: 5 })
    await page.mouse.up()
    expect((await where()).x).toBeCloseTo(before.x + 100, 0)
    expect(page.url()).not.toContain('#')
    await page.mouse.wheel(0, -300)
    await expect.poll(async () => (await where()).width, { timeout: 10_000 }).toBeGreaterThan(before.width)
    await page.getByRole('button', { name: 'Fit' }).click()
    expect(await where()).toEqual(before)
  })
})

describe('a graph of 500 services', () => {
  it('is drawn whole, on the screen, with no box over another', async () => {
    const page = await open('large.js')
    const boxes = await page
      .locator('.box > rect:first-of-type')
      .evaluateAll((rects) => rects.map((rect) => rect.getBoundingClientRect().toJSON()))
    expect(boxes).toHaveLength(500)
    expect(boxes.filter((a) => a.left < 260 || a.right > 1440 || a.top < 0 || a.bottom > 860)).toEqual([])
    const overlap = (a, b) =>
      a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
    expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([])
  })

  it('shows a service that was searched for among its neighbours, large enough to read', async () => {
    const page = await open('large.js')
    await page.keyboard.type('/service2\n')
    await selected(page, 'Service2')
    const neighbours = [...(await listed(page, 'Needs')), ...(await listed(page, 'Needed by'))]
    expect(neighbours).toEqual(expect.arrayContaining(['Repository2', 'Service1', 'Handler2', 'Service14']))
    expect((await texts(page, '.box .name')).sort()).toEqual(['Service2', ...neighbours].sort())
    expect((await box(page, 'Service2').locator('.name').boundingBox()).height).toBeGreaterThan(12)

    await page.getByLabel('Neighbours only').uncheck()
    expect(await page.locator('.box').count()).toBe(500)
  })

  it('lists all that need a service which is too popular to draw with them', async () => {
    const page = await open('large.js')
    await page.getByRole('link', { name: 'Logger', exact: true }).first().click()
    await selected(page, 'Logger')
    expect(await listed(page, 'Needed by')).toHaveLength(62 * 6 + 2)
    expect(await page.locator('#shown').textContent()).toBe('Showing 21 of 500')
  })
})

it('shows markup in a name as text, in the drawing and in both panels', async () => {
  const page = await open('markup.js')
  const quoted = names.map((name) => `'${name}'`)
  expect((await texts(page, '.box .name')).sort()).toEqual(quoted.toSorted())
  expect((await texts(page, '#list span')).sort()).toEqual(quoted.toSorted())
  await box(page, quoted[1]).click()
  await selected(page, quoted[1])
  expect(await listed(page, 'Needed by')).toEqual([quoted[0]])
  expect(await page.locator('img, b').count()).toBe(0)
})

it('draws a container with no providers, and one whose Lazy links form cycles', async () => {
  expect(await (await open('cycles.js')).locator('.arrow').count()).toBe(3)
  expect(await texts(await open('empty.js'), '#totals')).toEqual(['0 providers, 0 entry points'])
})
