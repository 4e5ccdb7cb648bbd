require('./plug-in.cjs')('c');
