import { createRequire } from 'node:module'
import { instance } from '@viz-js/viz'
import type { Browser } from 'playwright-core'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { names } from '../../packages/cli/src/fixtures/markup.js'
import { graphOf, launch } from './browser.ts'

const shown = names.map((name) => `'${name}'`).sort()

let browser: Browser
beforeAll(async () => {
  browser = await launch()
})
afterAll(() => browser?.close())

it('gives Graphviz a graph in which every name stays text', async () => {
  const graphviz = await instance()
  const page = await browser.newPage({ offline: true })
  const render = async (fixture) =>
    page.setContent(graphviz.renderString(await graphOf(fixture, 'dot'), { format: 'svg' }))

  await render('markup.js')
  expect((await page.locator('.node text:first-of-type').allTextContents()).sort()).toEqual(shown)
  expect(await page.locator('.edge').count()).toBe(names.length - 1)

  await render('apps/fastify.ts')
  expect(await page.locator('.edge').count()).toBe(6)
})

it('gives Mermaid a graph in which every name stays text', async () => {
  const page = await browser.newPage({ offline: true })
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('mermaid/dist/mermaid.min.js') })
  const render = async (fixture) =>
    page.evaluate(
      async (source) => {
        document.body.innerHTML = (await globalThis.mermaid.render('graph', source)).svg
      },
      await graphOf(fixture, 'mermaid'),
    )

  await render('markup.js')
  const labels = await page.locator('.node .nodeLabel').allTextContents()
  expect(labels.map((label) => label.replace(/singleton$/, '')).sort()).toEqual(shown)
  expect(await page.locator('.node :is(img, b, i, em, strong, math)').count()).toBe(0)

  await render('apps/fastify.ts')
  expect(await page.locator('.node.entry').allTextContents()).toEqual(['GET /orders'])
  expect(await page.locator('.flowchart-link').count()).toBe(6)
})
