/** What to send once the step's write is committed. */
export type Respond = () => Response | Promise<Response>;
