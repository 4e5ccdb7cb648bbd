import express from 'express';

/** The searches that found nothing, which tell the shop what to stock. */
const misses = [];

export function createApp(pool) {
  const app = express().use(express.json());

  app.get('/misses', (_request, response) => response.json(misses));

  app.post('/books', async ({ body }, response) => {
    if (!body?.title) return response.status(400).json({ error: 'A book needs a title.' });
    const { rows } = await pool.query('insert into books (title) values ($1) returning id, title', [body.title]);
    response.status(201).json(rows[0]);
  });

  app.get('/books', async ({ query }, response) => {
    const title = String(query.title ?? '');
    const { rows } = await pool.query('select id, title from books where strpos(title, $1) > 0 order by id', [title]);
    if (rows[0]) return response.json(rows);
    // The leak: nothing ever trims this list.
    misses.push({ title, at: new Date() });
    response.status(404).json({ error: 'No book has that title.' });
  });

  return app;
}
