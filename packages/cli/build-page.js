// Bundles what `wireup graph --format html` puts in its page, the layout library included.
import { readFileSync } from 'node:fs'
import { build } from 'esbuild'

const licence = readFileSync(new URL('LICENSE', import.meta.resolve('@dagrejs/dagre/package.json')), 'utf8')

await build({
  entryPoints: ['src/page/main.ts', 'src/page/style.css', 'src/page/body.html'],
  outdir: 'dist/page',
  loader: { '.html': 'copy' },
  bundle: true,
  minify: true,
  legalComments: 'none',
  banner: { js: `/* Includes dagre and its graphlib.\n\n${licence}*/` },
})
