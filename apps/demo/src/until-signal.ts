/** Announces that the process is ready, and settles when it is asked to stop. */
export async function untilSignal(announcement: string): Promise<void> {
  await new Promise((resolve) => {
    // The listeners stay, because Ctrl-C arrives twice under npm: from the terminal, and from npm itself.
    process.on('SIGINT', resolve).on('SIGTERM', resolve)
    console.log(announcement)
  })
  console.log('Stopping once the work in hand is done.')
}
