// Lets `npm start` and `npm test` work in a fresh clone. It runs on the system's Node, with nothing installed.
import { execSync } from 'node:child_process'
import { statSync } from 'node:fs'

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  // On Node 20 npm would warn of each tool that needs a newer one, though they all run on the Node it installs.
  console.log('Installing dependencies…')
  execSync('npm install --include=dev --no-audit --no-fund --loglevel=error', { stdio: 'inherit' })
}
