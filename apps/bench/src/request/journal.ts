interface Journal {
  /** What the last handler was given. Keeping it stops the JIT from leaving the objects unbuilt. */
  used: object[]
  /** Only there during a proof. */
  events: string[] | undefined
}

export const journal: Journal = { used: [], events: undefined }
