// Writes the Parquet files of this folder, with Arrow's writer in Rust.
// It needs: npm install parquet-wasm apache-arrow
import { writeFileSync } from "node:fs";
import * as arrow from "apache-arrow";
import * as parquet from "parquet-wasm/node";

function save(name, columns, { compression = "SNAPPY", groupRows = 1000, pandas } = {}) {
  const table = new arrow.Table(columns);
  let properties = new parquet.WriterPropertiesBuilder().setCompression(parquet.Compression[compression]).setMaxRowGroupSize(groupRows);
  if (pandas) properties = properties.setKeyValueMetadata(new Map([["pandas", JSON.stringify(pandas)]]));
  writeFileSync(name, parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table, "stream")), properties.build()));
}

const of = arrow.vectorFromArray;
const text = (values) => of(values, new arrow.Utf8());
const days = [0, 1, 2].map((day) => new Date(Date.UTC(2021, 6, 13 + day)));

save("clinic.parquet", {
  age: of([60, null, -7], new arrow.Int32()),
  iron: of([0.1, -999.9, NaN], new arrow.Float32()),
  count: of([1, 4000000000, 3], new arrow.Uint32()),
  fasted: of([true, false, null], new arrow.Bool()),
  smoker: of(["yes", 'a "few"', "yes"]),
  seen: of(days, new arrow.DateDay()),
  at: of(days.map(Number), new arrow.TimestampMillisecond()),
  tags: of([[1], [2, 3], []], new arrow.List(new arrow.Field("item", new arrow.Int32(), true))),
  __index_level_0__: text(["p", "q", "r"]),
}, { groupRows: 2, pandas: { index_columns: ["__index_level_0__"] } });

save("labels.parquet", { id: text(["r", "p", "q"]), class: text(["ill", "well", null]) }, { compression: "GZIP" });

const rows = Array.from({ length: 2500 }, (_, i) => i);
save("tall.parquet", {
  id: of(rows.map(BigInt), new arrow.Int64()),
  u: of(rows.map((i) => (i % 10) + 0.5), new arrow.Float64()),
}, { compression: "ZSTD" });
