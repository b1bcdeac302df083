// Node takes longer to load core's files one by one than to start a container, so each entry is bundled.
import manifest from './package.json' with { type: 'json' }

const entries = Object.values(manifest.exports).flatMap(
  (entry) => entry.default?.match(/dist\/(.*)\.js/)[1] ?? [],
)

export default {
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  output: {
    dir: 'dist',
    chunkFileNames: 'shared.js',
    minifyInternalExports: false,
    // All that two entries share goes in one file.
    codeSplitting: { groups: [{ name: 'shared', minShareCount: 2 }] },
    // Doc comments are in the declaration files. One character beyond ASCII makes Node decode a whole file.
    comments: { jsdoc: false },
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
  },
}
