const args = process.argv.slice(2)

try {
  // Imported here, so that a mistake in the environment is reported like any other.
  await using container = (await import('./container.ts')).container
  const { DATABASE_URL, DATA_DIR } = process.env
  if (DATABASE_URL && DATA_DIR) console.error('DATABASE_URL is set, so DATA_DIR is not used.')
  // A queue's ledger is its workers', and they refuse to keep it in memory.
  if (!DATABASE_URL && !DATA_DIR && args[0] !== 'worker' && args[0] !== 'enqueue') {
    console.error('DATABASE_URL is not set, so the ledger is kept in memory.')
  }

  if (args[0] === undefined || args[0].startsWith('--framework')) {
    await (await import('./serve.ts')).serve(container, args)
  } else {
    await (await import('./beyond-http/cli.ts')).runCommand(container, args)
  }
} catch (error) {
  console.error((error instanceof Error && error.message) || error)
  process.exitCode = 1
}
