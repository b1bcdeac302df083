/** The warnings about the wiring that have no error of the same name. Under `strict` they are errors too. */
export type WiringWarningCode = 'INCOMPLETE_LIST' | 'LOOSE_TYPE_MATCH' | 'UNFOLLOWED_TYPE'
