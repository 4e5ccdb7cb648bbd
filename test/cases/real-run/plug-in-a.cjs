require('./plug-in.cjs')('a');
