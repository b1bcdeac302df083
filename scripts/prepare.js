// When another project installs this repository from git, `prepare` is the one script that npm runs before it packs.
// npm also runs it after each install here, where a build would be slow, and would fail on unfinished work.
import { execSync } from 'node:child_process'
import { copyFileSync, realpathSync, renameSync, statSync } from 'node:fs'

// esbuild's installer makes its command a hard link, and npm drops those when it unpacks the bundle in `wireup`.
const esbuild = 'node_modules/esbuild/bin/esbuild'
if (statSync(esbuild, { throwIfNoEntry: false })?.nlink > 1) {
  copyFileSync(esbuild, `${esbuild}.copy`)
  renameSync(`${esbuild}.copy`, esbuild)
}

const project = process.env.npm_config_local_prefix

if (project && realpathSync(project) !== realpathSync('.')) {
  execSync('npm run build', { stdio: 'inherit', env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' } })
}
