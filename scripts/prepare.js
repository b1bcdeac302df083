// When another project installs this repository from git, `prepare` is the one script that npm runs before it packs.
// npm also runs it after each install here, where a build would be slow, and would fail on unfinished work.
import { execSync } from 'node:child_process'
import { realpathSync } from 'node:fs'

const project = process.env.npm_config_local_prefix

if (project && realpathSync(project) !== realpathSync('.')) {
  execSync('npm run build', { stdio: 'inherit', env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' } })
}
