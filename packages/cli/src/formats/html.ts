import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { GraphDescription } from '@wireup/core'
import { toDiagram } from './diagram.ts'

/** One file that works offline. Names enter it only as JSON, which the page's script shows as text. */
export function toHtml(graph: GraphDescription, title: string): string {
  const data = JSON.stringify({ title, ...toDiagram(graph) }).replaceAll('<', '\\u003c')
  const script = readAsset('main.js')
  const hash = createHash('sha256').update(script).digest('base64')
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>Wireup</title>
<style>${readAsset('style.css')}</style>
${readAsset('body.html')}
<script id="data" type="application/json">${data}</script>
<script>${script}</script>
</html>
`
}

function readAsset(name: string): string {
  // A browser hashes a script after it has normalised the line ends.
  return readFileSync(new URL(`../page/${name}`, import.meta.url), 'utf8').replaceAll('\r\n', '\n')
}
