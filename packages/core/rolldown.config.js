// Node takes longer to load core's files one by one than to start a container, so each entry is bundled.
import manifest from './package.json' with { type: 'json' }

const entries = Object.values(manifest.exports).flatMap(
  (entry) => entry.default?.match(/dist\/(.*)\.js/)[1] ?? [],
)

export default {
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  output: { dir: 'dist', chunkFileNames: 'shared-[name].js', minifyInternalExports: false },
}
