const args = process.argv.slice(2)

try {
  // Imported here, so that a mistake in the environment is reported like any other.
  await using container = (await import('./container.ts')).container
  if (!process.env.DATABASE_URL) console.error('DATABASE_URL is not set, so the ledger is kept in memory.')

  if (args[0] === undefined || args[0].startsWith('--framework')) {
    await (await import('./serve.ts')).serve(container, args)
  } else {
    await (await import('./beyond-http/cli.ts')).runCommand(container, args)
  }
} catch (error) {
  console.error((error instanceof Error && error.message) || error)
  process.exitCode = 1
}
