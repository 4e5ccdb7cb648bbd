require('synckit').runAsWorker(async (value) => value * 2);
