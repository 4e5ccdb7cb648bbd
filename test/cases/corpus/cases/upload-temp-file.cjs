// https://github.com/RatLoopz/sahidawa-india/pull/2668 - an upload is written to the temp folder, and a route that gives up early leaves it there.
const fs = require('node:fs/promises');
const os = require('node:os');
const express = require('express');
const multer = require('multer');
const request = require('supertest');

function makeApp(onEveryPath) {
  return express().post('/scan', multer({ dest: os.tmpdir() }).single('photo'), async (req, res) => {
    if (!process.env.SCANNER_ADDRESS) {
      if (onEveryPath) await fs.unlink(req.file.path);
      return res.sendStatus(503);
    }
    await fs.unlink(req.file.path);
    res.sendStatus(200);
  });
}
const [forgetful, tidy] = [makeApp(false), makeApp(true)];
const refuses = async (app) => {
  await request(app).post('/scan').attach('photo', Buffer.from('not really a photo'), 'a.png').expect(503);
};

exports.leaky = () => refuses(forgetful);
exports.clean = () => refuses(tidy);
