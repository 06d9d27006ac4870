/** Entry n takes the ledger from version n to n + 1. A released entry is never edited: add another. */
export const migrations: ReadonlyArray<string> = [
  `
  CREATE TABLE flags (name TEXT PRIMARY KEY) WITHOUT ROWID;

  -- One request to send things. account_id is null until someone signs in.
  CREATE TABLE batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    account_id INTEGER,
    concurrency INTEGER,
    bytes_per_second INTEGER,
    is_sync INTEGER NOT NULL DEFAULT 0
  );

  -- Paths that were sent and are not yet turned into jobs.
  CREATE TABLE sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    batch_id INTEGER NOT NULL REFERENCES batches,
    local_path TEXT NOT NULL,
    remote_folder TEXT NOT NULL,
    on_conflict TEXT NOT NULL
  );
  CREATE INDEX sources_by_batch ON sources (batch_id);

  CREATE TABLE jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    batch_id INTEGER NOT NULL REFERENCES batches,
    priority INTEGER NOT NULL,
    -- For a pair's job, the path within the pair.
    sync_key TEXT,
    task TEXT NOT NULL,
    local_path TEXT NOT NULL,
    remote_folder TEXT NOT NULL,
    name TEXT NOT NULL,
    -- The destination, with case and Unicode form folded. Jobs that share one take turns.
    target TEXT NOT NULL,
    size INTEGER NOT NULL,
    bytes_done INTEGER NOT NULL DEFAULT 0,
    furthest INTEGER NOT NULL DEFAULT 0,
    checkpoint TEXT,
    file_id INTEGER,
    crc32 TEXT,
    transfer TEXT NOT NULL,
    -- The next three repeat parts of transfer, for the indexes.
    state TEXT NOT NULL,
    tally TEXT NOT NULL,
    next_retry_at TEXT,
    revision INTEGER NOT NULL,
    section INTEGER AS (CASE
      WHEN tally IN ('active', 'waiting', 'changing') THEN 0
      WHEN tally = 'paused' THEN 1
      WHEN tally IN ('held', 'failed') THEN 2
      WHEN tally = 'queued' THEN 3
      ELSE 4 END),
    urgency INTEGER AS (iif(section = 4, revision, priority))
  );
  -- With target in it, a search reads only the index.
  CREATE INDEX jobs_in_order ON jobs (section, urgency DESC, id, target);
  CREATE INDEX jobs_large_first ON jobs (urgency, size DESC) WHERE section = 3 AND size >= 16777216;
  CREATE INDEX jobs_by_state ON jobs (state);
  CREATE INDEX jobs_by_target ON jobs (target);
  CREATE INDEX jobs_by_revision ON jobs (revision);
  CREATE INDEX jobs_by_retry ON jobs (next_retry_at) WHERE next_retry_at IS NOT NULL;
  CREATE INDEX jobs_abandoned ON jobs (id) WHERE state = 'cancelled' AND checkpoint IS NOT NULL;
  CREATE INDEX jobs_of_pairs ON jobs (batch_id) WHERE sync_key IS NOT NULL AND state <> 'done';

  -- A job that two batches asked for runs once and counts for both.
  CREATE TABLE batch_jobs (
    job_id INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    batch_id INTEGER NOT NULL,
    PRIMARY KEY (job_id, batch_id)
  ) WITHOUT ROWID;

  -- Kept by triggers, so that counting never reads the jobs. Batch 0 is the whole queue.
  CREATE TABLE totals (
    batch_id INTEGER NOT NULL,
    tally TEXT NOT NULL,
    files INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    PRIMARY KEY (batch_id, tally)
  ) WITHOUT ROWID;
  CREATE TRIGGER count_added AFTER INSERT ON batch_jobs BEGIN
    INSERT INTO totals SELECT new.batch_id, tally, 1, size FROM jobs WHERE id = new.job_id
      ON CONFLICT DO UPDATE SET files = files + 1, bytes = bytes + excluded.bytes;
  END;
  CREATE TRIGGER count_changed AFTER UPDATE OF tally, size ON jobs
  WHEN old.tally <> new.tally OR old.size <> new.size BEGIN
    UPDATE totals SET files = files - 1, bytes = bytes - old.size
      WHERE tally = old.tally AND batch_id IN (SELECT batch_id FROM batch_jobs WHERE job_id = old.id);
    INSERT INTO totals SELECT batch_id, new.tally, 1, new.size FROM batch_jobs WHERE job_id = new.id
      ON CONFLICT DO UPDATE SET files = files + 1, bytes = bytes + excluded.bytes;
  END;
  -- Only the whole queue and a pair forget a job: a command that waits for its batch must still see a failure.
  CREATE TRIGGER count_removed AFTER DELETE ON jobs BEGIN
    UPDATE totals SET files = files - 1, bytes = bytes - old.size
      WHERE tally = old.tally AND batch_id IN (0, iif(old.sync_key IS NULL, 0, old.batch_id));
  END;

  -- Verified uploads, by the name we asked for. put.io may store another name, or list no CRC32.
  CREATE TABLE receipts (
    account_id INTEGER NOT NULL,
    parent_id INTEGER NOT NULL,
    name TEXT NOT NULL,
    stored_name TEXT NOT NULL,
    file_id INTEGER NOT NULL,
    crc32 TEXT NOT NULL,
    PRIMARY KEY (account_id, parent_id, name)
  ) WITHOUT ROWID;

  CREATE TABLE sync_pairs (
    batch_id INTEGER PRIMARY KEY REFERENCES batches,
    pair_id TEXT NOT NULL UNIQUE,
    -- The account, both folders and the mode that the rows were made for.
    fingerprint TEXT NOT NULL,
    remote_root INTEGER,
    report TEXT NOT NULL
  );

  -- The three trees, side by side. The columns after agreed repeat parts of them, for queries.
  CREATE TABLE sync_entries (
    batch_id INTEGER NOT NULL,
    parent TEXT NOT NULL,
    name TEXT NOT NULL,
    local TEXT,
    remote TEXT,
    agreed TEXT,
    settled INTEGER NOT NULL,
    remote_id TEXT,
    remote_folder INTEGER NOT NULL,
    agreed_file INTEGER NOT NULL,
    PRIMARY KEY (batch_id, parent, name)
  ) WITHOUT ROWID;
  CREATE INDEX sync_unsettled ON sync_entries (batch_id, parent, name) WHERE NOT settled;
  CREATE INDEX sync_by_remote_id ON sync_entries (batch_id, remote_id);
  CREATE INDEX sync_remote_folders ON sync_entries (batch_id) WHERE remote_folder;

  CREATE TABLE sync_skips (
    batch_id INTEGER NOT NULL,
    side TEXT NOT NULL,
    parent TEXT NOT NULL,
    name TEXT NOT NULL,
    identity TEXT NOT NULL,
    reason TEXT NOT NULL
  );
  CREATE INDEX sync_skips_by_folder ON sync_skips (batch_id, side, parent);

  -- A digest of what a scan last saw in a folder. It is kept only while that side is as the scan left it.
  CREATE TABLE sync_digests (
    batch_id INTEGER NOT NULL,
    parent TEXT NOT NULL,
    side TEXT NOT NULL,
    digest TEXT NOT NULL,
    PRIMARY KEY (batch_id, parent, side)
  ) WITHOUT ROWID;
  `,
  `
  CREATE INDEX sync_mount_points ON sync_entries (batch_id)
    WHERE instr(local, '"isMountPoint":true') OR instr(agreed, '"isMountPoint":true');
  -- Until a pair's first scan after this, any of its agreed folders may be a mount point.
  ALTER TABLE sync_pairs ADD COLUMN knows_mount_points INTEGER NOT NULL DEFAULT 0;
  -- The rules whose paths are marked as out of sight.
  ALTER TABLE sync_pairs ADD COLUMN ignore_rules TEXT NOT NULL DEFAULT '';
  `,
  `
  -- Versions that sync replaced or deleted. Times are milliseconds since 1970.
  CREATE TABLE history (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    pair_id TEXT NOT NULL,
    at INTEGER NOT NULL,
    kept_since INTEGER NOT NULL,
    key TEXT NOT NULL,
    side TEXT NOT NULL,
    change TEXT NOT NULL,
    by_undo INTEGER NOT NULL,
    size INTEGER NOT NULL,
    crc32 TEXT,
    identity TEXT NOT NULL,
    mode INTEGER,
    remote_id INTEGER,
    remote_folders TEXT NOT NULL,
    kept TEXT,
    trashed_as TEXT,
    is_done INTEGER NOT NULL
  );
  CREATE INDEX history_by_content ON history (pair_id, crc32);
  CREATE INDEX history_by_key ON history (pair_id, key);
  CREATE INDEX history_moves_by_file ON history (pair_id, identity) WHERE change = 'moved';
  CREATE INDEX history_in_doubt ON history (pair_id) WHERE NOT is_done;
  CREATE INDEX history_kept ON history (pair_id, kept_since, size) WHERE kept IS NOT NULL;

  -- A path that is to hold a version again.
  CREATE TABLE undo_wishes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    pair_id TEXT NOT NULL,
    number INTEGER NOT NULL,
    key TEXT NOT NULL,
    size INTEGER NOT NULL,
    crc32 TEXT,
    state TEXT NOT NULL DEFAULT 'pending',
    problem TEXT,
    placed_on TEXT,
    restore TEXT
  );
  CREATE UNIQUE INDEX undo_pending ON undo_wishes (pair_id, key) WHERE state = 'pending';

  -- wishes is a JSON array of their ids.
  CREATE TABLE undos (id INTEGER PRIMARY KEY AUTOINCREMENT, wishes TEXT NOT NULL);
  `,
  `
  -- put.io's names for files that go by another here. A row outlasts its file, which an undo may bring back.
  CREATE TABLE sync_stand_ins (
    batch_id INTEGER NOT NULL,
    local_name TEXT NOT NULL,
    remote_name TEXT NOT NULL,
    PRIMARY KEY (batch_id, local_name)
  ) WITHOUT ROWID;
  `,
  `
  -- A link that put.io is fetching is listed with the running jobs.
  DROP INDEX IF EXISTS jobs_in_order;
  DROP INDEX IF EXISTS jobs_large_first;
  DROP INDEX IF EXISTS jobs_abandoned;
  ALTER TABLE jobs DROP COLUMN urgency;
  ALTER TABLE jobs DROP COLUMN section;
  ALTER TABLE jobs ADD COLUMN section INTEGER AS (CASE
    WHEN tally IN ('active', 'waiting', 'changing', 'fetching') THEN 0
    WHEN tally = 'paused' THEN 1
    WHEN tally IN ('held', 'failed') THEN 2
    WHEN tally = 'queued' THEN 3
    ELSE 4 END);
  ALTER TABLE jobs ADD COLUMN urgency INTEGER AS (iif(section = 4, revision, priority));
  CREATE INDEX jobs_in_order ON jobs (section, urgency DESC, id, target);
  CREATE INDEX jobs_large_first ON jobs (urgency, size DESC) WHERE section = 3 AND size >= 16777216;

  ALTER TABLE jobs ADD COLUMN link TEXT;
  -- Set if a cancel would leave something behind: a JSON array of part files, which may be empty for a link.
  ALTER TABLE jobs ADD COLUMN leftovers TEXT;
  -- The code of the failure that it was last retried after, until the job has acted on that.
  ALTER TABLE jobs ADD COLUMN retried_after TEXT;
  CREATE INDEX jobs_of_links ON jobs (revision) WHERE task ->> 'kind' IN ('link', 'torrent');
  CREATE INDEX jobs_abandoned ON jobs (id)
    WHERE state = 'cancelled' AND (checkpoint IS NOT NULL OR leftovers IS NOT NULL);

  -- A watched .torrent, which may leave its folder before it is sent.
  CREATE TABLE torrent_files (job_id INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, content BLOB NOT NULL);

  -- The transfers that Putaway started. A row outlasts its job.
  CREATE TABLE own_transfers (
    account_id INTEGER NOT NULL,
    transfer_id INTEGER NOT NULL,
    PRIMARY KEY (account_id, transfer_id)
  ) WITHOUT ROWID;

  -- The verified files of a job that downloads many, so that its next attempt need not read them.
  CREATE TABLE checksums (
    owner TEXT NOT NULL,
    path TEXT NOT NULL,
    version TEXT NOT NULL,
    crc32 TEXT NOT NULL,
    PRIMARY KEY (owner, path)
  ) WITHOUT ROWID;

  -- Folders on put.io from which a pair has trashed what it had downloaded.
  CREATE TABLE sync_drained (
    batch_id INTEGER NOT NULL,
    folder_id INTEGER NOT NULL,
    PRIMARY KEY (batch_id, folder_id)
  ) WITHOUT ROWID;

  -- Top-level items for which the pair's program has yet to be queued.
  CREATE TABLE sync_arrivals (
    batch_id INTEGER NOT NULL,
    key TEXT NOT NULL,
    has_landed INTEGER NOT NULL,
    PRIMARY KEY (batch_id, key)
  ) WITHOUT ROWID;
  `,
  `
  -- The jobs that the sheet shows as one row: a folder, many files sent at once, or a pair's burst of work.
  CREATE TABLE job_groups (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    batch_id INTEGER NOT NULL,
    kind TEXT NOT NULL,
    is_folder INTEGER NOT NULL,
    name TEXT NOT NULL,
    local_path TEXT NOT NULL,
    remote_folder TEXT NOT NULL,
    -- Its place among the ids of jobs.
    position INTEGER NOT NULL,
    -- PAUSE or CANCEL, if a person has stopped it: jobs that join it later are stopped the same way.
    stopped_by TEXT
  );
  CREATE INDEX job_groups_in_order ON job_groups (position);
  CREATE INDEX job_groups_by_batch ON job_groups (batch_id, local_path);

  ALTER TABLE jobs ADD COLUMN group_id INTEGER;
  -- In milliseconds since 1970.
  ALTER TABLE jobs ADD COLUMN ended_at INTEGER;
  CREATE INDEX jobs_in_group ON jobs (group_id, id, section);
  CREATE INDEX jobs_begun ON jobs (group_id) WHERE bytes_done > 0 AND state NOT IN ('done', 'cancelled');
  CREATE INDEX jobs_short_of_space ON jobs (transfer ->> '$.problem.code', size)
    WHERE tally = 'held' AND transfer ->> '$.hold' = 'quota';
  CREATE INDEX jobs_awaiting_room ON jobs (id, size)
    WHERE tally = 'held' AND transfer ->> '$.hold' = 'quota' AND next_retry_at IS NULL;

  -- listed counts the jobs that are still in the ledger. files and bytes also count done ones that were cleared.
  CREATE TABLE group_totals (
    group_id INTEGER NOT NULL REFERENCES job_groups ON DELETE CASCADE,
    tally TEXT NOT NULL,
    section INTEGER NOT NULL,
    listed INTEGER NOT NULL,
    files INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    ended_at INTEGER,
    PRIMARY KEY (group_id, tally)
  ) WITHOUT ROWID;
  CREATE TRIGGER count_added_to_group AFTER INSERT ON jobs WHEN new.group_id IS NOT NULL BEGIN
    INSERT INTO group_totals VALUES (new.group_id, new.tally, new.section, 1, 1, new.size, NULL)
      ON CONFLICT DO UPDATE SET listed = listed + 1, files = files + 1, bytes = bytes + excluded.bytes;
  END;
  CREATE TRIGGER count_changed_in_group AFTER UPDATE OF tally, size, group_id ON jobs
  WHEN new.group_id IS NOT NULL
    AND (old.tally <> new.tally OR old.size <> new.size OR old.group_id IS NOT new.group_id) BEGIN
    UPDATE group_totals SET listed = listed - 1, files = files - 1, bytes = bytes - old.size
      WHERE group_id = old.group_id AND tally = old.tally;
    INSERT INTO group_totals VALUES (new.group_id, new.tally, new.section, 1, 1, new.size, new.ended_at)
      ON CONFLICT DO UPDATE SET listed = listed + 1, files = files + 1, bytes = bytes + excluded.bytes,
        ended_at = excluded.ended_at;
  END;
  CREATE TRIGGER count_removed_from_group AFTER DELETE ON jobs WHEN old.group_id IS NOT NULL BEGIN
    UPDATE group_totals SET listed = listed - 1, files = files - (old.state <> 'done'),
        bytes = bytes - iif(old.state = 'done', 0, old.size)
      WHERE group_id = old.group_id AND tally = old.tally;
  END;
  `,
];
