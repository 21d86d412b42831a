"""One network, written in many layouts, gives the same figures or a refusal with a cause."""

import csv
import io
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain import InputError
from tests.inputs.reading import register_of

LINKS = 4
WORDS = {
    "link": ("Link", "Enlace", "Radioenlace"),
    "lat": ("Latitude", "Latitude", "Latitud"),
    "lon": ("Longitude", "Longitude", "Longitud"),
    "both": ("Coordinates", "Coordenadas", "Posición"),
    "site": ("Site", "Estação", "Emplazamiento"),
    "deg": ("deg", "graus", "grados"),
    "min": ("min", "minutos", "minutos"),
    "sec": ("sec", "segundos", "seg"),
    "frequency": ("Frequency", "Frequência", "Frecuencia"),
    "polarization": ("Polarization", "Polarização", "Polarización"),
    "gain": ("Antenna gain", "Ganho da antena", "Ganancia"),
    "power": ("Power", "Potência", "Potencia"),
    "unit": ("unit", "unidade", "unidad"),
}
ENDS = (
    ("A", "B"),
    ("1", "2"),
    ("S1", "S2"),
    ("Tx", "Rx"),
    ("left", "right"),
    ("source", "target"),
    ("origem", "destino"),
    ("local", "remoto"),
    ("", "far"),
)
ANGLES = (
    "{decimal}",
    "{unsigned} {side}",
    "{d}°{m}'{s}\"{side}",
    "{d}{side}{m:02}'{s:02}''",
    "{side} {d} {m} {s}",
    "{d:03}{m:02}{s:02}{side}",
)


class Layout:
    """A random network, and a random way to write it down."""

    def __init__(self, seed):
        self.random, numbers = random.Random(seed), np.random.default_rng(seed)
        centre = numbers.integers([-175 * 3600, -60 * 3600], [175 * 3600, 60 * 3600])
        #: By end, link and axis.
        self.arcseconds = centre + numbers.integers(-400, 400, (2, LINKS, 2))
        self.gain_dbi = numbers.integers(300, 450, (2, LINKS)) / 10
        self.frequency_ghz = numbers.integers(70, 400, LINKS) / 10
        self.power_dbm = numbers.choice([0.0, 10, 20, 30], LINKS)
        self.tilt_deg = numbers.choice([0, 90], LINKS)

        pick = self.random.choice
        language = pick(range(3))
        self.word = {concept: words[language] for concept, words in WORDS.items()}
        self.mark, self.angle = pick(".,"), pick(ANGLES)
        self.rows = pick(["link", "link", "end", "sites"])
        self.position = pick(["apart", "split", "joined"])
        self.end_first, self.case = pick([True, False]), pick([str, str.upper, str.lower])
        self.gap, self.hemisphere = pick(" _"), pick(["hem", "letters"])

    def name(self, end, *words):
        words = (end, *words) if self.end_first else (*words, end)
        return self.case(" ".join(filter(None, words))).replace(" ", self.gap)

    def number(self, value):
        return f"{value:.12g}".replace(".", self.mark)

    def parts(self, arcseconds, axis):
        d, rest = divmod(abs(int(arcseconds)), 3600)
        return {
            "d": d,
            "m": rest // 60,
            "s": rest % 60,
            "side": ("EW", "NS")[axis][int(arcseconds < 0)],
            "decimal": f"{arcseconds / 3600:.10f}".replace(".", self.mark),
            "unsigned": f"{abs(arcseconds) / 3600:.10f}".replace(".", self.mark),
        }

    def position_columns(self, end, arcseconds):
        lon, lat = ([self.parts(row[axis], axis) for row in arcseconds] for axis in (0, 1))
        if self.position == "joined":
            between = self.random.choice(["; ", ", ", " ", " / "])
            rows = zip(lat, lon, strict=True)
            cells = [between.join(self.angle.format(**each) for each in row) for row in rows]
            return {self.name(end, self.word["both"]): cells}
        columns = {}
        for axis, rows, letters in (("lon", lon, "E W"), ("lat", lat, "N S")):
            if self.position == "apart":
                columns[self.name(end, self.word[axis])] = [self.angle.format(**r) for r in rows]
                continue
            titles = [self.word[part] for part in ("deg", "min", "sec")]
            titles.append(letters if self.hemisphere == "letters" else "hem")
            for title, part in zip(titles, ("d", "m", "s", "side"), strict=True):
                columns[self.name(end, self.word[axis], title)] = [row[part] for row in rows]
        return columns

    def link_columns(self):
        unit, factor = self.random.choice([("GHz", 1), ("MHz", 1e3), ("Hz", 1e9)])
        power = {
            "dBm": self.power_dbm,
            "dBW": self.power_dbm - 30,
            "mW": 10 ** (self.power_dbm / 10),
        }
        columns = {
            self.word["link"]: [f"L{n}" for n in range(LINKS)],
            f"{self.word['frequency']} ({unit})": [*map(self.number, self.frequency_ghz * factor)],
            self.word["polarization"]: ["V" if tilt else "H" for tilt in self.tilt_deg],
        }
        units = self.random.choices(list(power), k=LINKS)
        if self.random.random() < 0.5:
            columns[f"{self.word['power']} ({units[0]})"] = [*map(self.number, power[units[0]])]
        else:
            columns[self.word["power"]] = [self.number(power[u][n]) for n, u in enumerate(units)]
            columns[f"{self.word['power']} {self.word['unit']}"] = units
        return columns

    def text(self, columns, order=None):
        names = self.random.sample(list(columns), len(columns))
        rows = list(zip(*(columns[name] for name in names), strict=True))
        file = io.StringIO()
        writer = csv.writer(file, delimiter=self.random.choice(",;\t"))
        writer.writerows([names, *(rows[n] for n in order or range(len(rows)))])
        return file.getvalue()

    def files(self):
        """The register, and its table of sites if it has one."""
        columns, everywhere = self.link_columns(), self.arcseconds.reshape(-1, 2)
        if self.rows == "end":
            columns = {name: cells * 2 for name, cells in columns.items()}
            columns |= self.position_columns("", everywhere)
            columns[self.word["gain"]] = [*map(self.number, self.gain_dbi.ravel())]
            marks = self.random.choice([("T", "R"), ("Tx", "Rx"), ("A", "B"), None])
            if marks is None:
                return self.text(columns), None
            columns["Type"] = np.repeat(marks, LINKS)
            return self.text(columns, self.random.sample(range(2 * LINKS), 2 * LINKS)), None

        ends = self.random.choice(ENDS[:-1] if self.rows == "sites" else ENDS)
        for end, gain_dbi in zip(ends, self.gain_dbi, strict=True):
            columns[self.name(end or "near", self.word["gain"])] = [*map(self.number, gain_dbi)]
        if self.rows == "link":
            for end, arcseconds in zip(ends, self.arcseconds, strict=True):
                columns |= self.position_columns(end, arcseconds)
            return self.text(columns), None

        names = [f"São-{letter}" for letter in "CDFGHJKM"]
        a, b = names[:LINKS], names[LINKS:]
        if arrow := self.random.choice([" -> ", "→", " - ", None, None, None]):
            columns["Route"] = [arrow.join(pair) for pair in zip(a, b, strict=True)]
        else:
            columns |= {
                self.name(e, self.word["site"]): n for e, n in zip(ends, (a, b), strict=True)
            }
        sites = {self.word["site"]: names} | self.position_columns("", everywhere)
        return self.text(columns), self.text(sites)

    def assert_read_as(self, register):
        assert register.rejections.accepted.all(), register.rejections.reasons
        order = np.argsort(register.identity["link_id"].to_pylist())
        places = np.array([register.locations.a[order], register.locations.b[order]])
        assert_allclose(places, self.arcseconds / 3600, rtol=0, atol=1e-9)
        for field, expected in {
            "frequency_ghz": self.frequency_ghz,
            "tilt_deg": self.tilt_deg,
            "tx_power_dbm": self.power_dbm,
            "gain_a_dbi": self.gain_dbi[0],
            "gain_b_dbi": self.gain_dbi[1],
        }.items():
            assert_allclose(register.field(field, order), expected, atol=1e-9, err_msg=field)


@pytest.mark.parametrize("seed", range(120))
def test_every_layout_gives_the_same_network(seed):
    layout = Layout(seed)
    layout.assert_read_as(register_of(*layout.files()))


@pytest.mark.parametrize("seed", range(30))
def test_a_second_column_of_frequencies_is_refused_in_every_layout(seed):
    layout = Layout(seed)
    columns = layout.link_columns() | {"Freq (kHz)": ["5000000"] * LINKS}
    layout.link_columns = lambda: dict(columns)
    with pytest.raises(InputError, match="frequency_ghz could be"):
        register_of(*layout.files())
