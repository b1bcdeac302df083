/** The warnings about the wiring that have no error of the same name. Under `strict` they are errors too. */
export type WiringWarningCode =
  | 'EMPTY_DISCOVERY'
  | 'INCOMPLETE_LIST'
  | 'NEST_METADATA_IGNORED'
  | 'SECOND_INSTANCE'
  | 'LOOSE_TYPE_MATCH'
  | 'TWO_COPIES'
  | 'UNFOLLOWED_TYPE'
