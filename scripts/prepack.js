// Builds before `npm pack` or `npm publish`, of the root or of one package, so that no tarball lacks its dist.
import { execSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

// npm hands its flags down to scripts, and these would change the install and the build.
const PACK_FLAG = /^npm_config_(workspaces?|dry_run|json|local_prefix|include_workspace_root)$/i
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !PACK_FLAG.test(name)))

execSync('node scripts/install.js && npm run --silent build', {
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  env: { ...env, TURBO_TELEMETRY_DISABLED: '1' },
  // Standard output is for the tarball's name, or for `--json`.
  stdio: ['ignore', process.stderr, 'inherit'],
})
