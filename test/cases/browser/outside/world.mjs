// Stands for all that is outside a page. It writes down whatever reaches it in outside.log.
import { createHash } from 'node:crypto';
import { appendFileSync } from 'node:fs';

const note = (what) => appendFileSync('outside.log', `${what}\n`);

export const commands = { note: (_, what) => note(`command ${what}`) };

function acceptSocket(request, socket) {
  if (request.url !== '/world/socket') return;
  const key = `${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
  const accept = createHash('sha1').update(key).digest('base64');
  socket.write(
    `HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
  );
  note('socket');
  const TEXT_FRAME = 0x81;
  socket.on('data', ([first]) => (first === TEXT_FRAME ? note('message') : socket.end())).on('error', () => {});
}

export const outsideWorld = () => ({
  name: 'outside-world',
  configureServer({ middlewares, httpServer }) {
    httpServer?.on('upgrade', acceptSocket);
    middlewares.use('/world/', (request, response) => {
      note(`request ${request.url}`);
      response.writeHead(200, { 'cache-control': 'no-store' }).end();
    });
  },
});
