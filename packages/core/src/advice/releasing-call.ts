const RELEASING_WORDS =
  /^(un(subscribe|register|listen|watch|bind|observe|track|load|pipe)|off|release|free|dispose|destroy|stop|disconnect|detach|cancel|remove|del|forget|drop|end|finish|complete|purge|prune|evict|close|shutdown|clean|clear|reset|flush)|unmount/i;

export const soundsReleasing = (name: string): boolean => RELEASING_WORDS.test(name);
