"""Writes the files beside it, which Headstage reads and cannot write. Run it in the peers' environment."""
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import scipy.io
import tifffile
import zarr
from nptdms import ChannelObject, GroupObject, TdmsWriter
from numcodecs import Blosc, Zlib, Zstd

here = Path(__file__).parent
rows = np.arange(200)
log = pd.DataFrame({"t": rows / 100, "tail_sum": np.round(np.sin(rows / 5), 1), "count": rows % 7})
for packing in ("lz4", "zstd"):
    feather.write_feather(log, here / f"{packing}.feather", compression=packing)
feather.write_feather(pa.Table.from_pandas(log[:20]), here / "first.feather", version=1)
for library in ("blosc", "zlib"):
    log.to_hdf(here / f"{library}.hdf5", key="data", mode="w", complib=library, complevel=5)

codecs = {"zstd": Zstd(), "zlib": Zlib(), **{f"blosc_{name}": Blosc(name) for name in ("lz4", "blosclz", "zstd")}}
group = zarr.open_group(here / "arrays.zarr", mode="w", zarr_format=2)
for name, codec in codecs.items():
    group.create_array(name, data=(rows**2 % 23).astype("f8").reshape(100, 2), compressors=codec)

volume = (np.arange(4 * 5 * 6) % 4).astype("u4").reshape(6, 5, 4)
tifffile.imwrite(here / "deflated.tiff", volume, compression="zlib", photometric="minisblack")
tifffile.imwrite(here / "big.tiff", volume, bigtiff=True, photometric="minisblack")
np.savez_compressed(here / "volume.npz", volume)

sites = {"chanMap": np.arange(1.0, 5), "xcoords": np.zeros(4), "ycoords": 20.0 * np.arange(4), "name": "four"}
scipy.io.savemat(here / "packed.mat", sites, do_compression=True)
scipy.io.savemat(here / "struct.mat", {"map": sites})

with TdmsWriter(here / "lines.tdms") as writer:
    writer.write_segment([GroupObject(name, {"ScanRate": 1000.0}) for name in ("Analog", "Digital")])
    for part in np.array_split(rows[:40], 2):
        writer.write_segment([
            ChannelObject("Analog", "AI0", part.astype("f4")),
            ChannelObject("Other", "text", np.array(["a", "bc"])),
            ChannelObject("Other", "slow", part[:3].astype("i2"), {"wf_increment": 0.5}),
            ChannelObject("Digital", "AuxPort", (part % 2).astype("u1")),
        ])
