require('./plug-in.cjs')('b');
