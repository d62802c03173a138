import random
from pathlib import Path

import pytest

from monitornet import limits
from monitornet.errors import InputError
from monitornet.scenario.kinds import all_keys
from monitornet.scenario.loading import load_scenario
from monitornet.scenario.model import Scenario
from monitornet.scenario.overrides import as_yaml

FULL = """\
name: Rivière Test
river: model.inp
rain: {path: gauge.csv, unit: mm}
simulation:
  days: 40  # a comment
  runs: 60
  dispersion: 30
spills:
  nodes: [007, 1e3, no, 12]
  weights: {007: 10, no: 2.5}
  start_h: [0, 240]
  mass_kg: 100
sensors:
  count: 2
  threshold_mg_l: 1e-4
  fixed:
    - 1.50
search:
  methods: [np-pfm, exact]
"""


@pytest.fixture
def folder(tmp_path):
    for name in ("model.inp", "gauge.csv", "mills.csv"):
        (tmp_path / name).touch()
    return tmp_path


@pytest.fixture
def load(folder):
    def load(content, *overrides):
        path = folder / "study.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(path, overrides).scenario

    return load


@pytest.fixture
def faults(load, folder):
    def faults(content, *overrides):
        with pytest.raises(InputError) as caught:
            load(content, *overrides)
        return [fault.replace(str(folder / "study.yaml"), "FILE") for fault in caught.value.faults]

    return faults


def test_names_stay_text_and_numbers_become_numbers(load):
    scenario = load(FULL)
    assert scenario.spills.nodes == ("007", "1e3", "no", "12")
    assert scenario.spills.weights == {"007": 10, "no": 2.5}
    assert scenario.sensors.fixed == ("1.50",)
    assert scenario.sensors.threshold_mg_l == 0.0001
    assert scenario.simulation.dispersion == 30
    assert scenario.spills.start_h == (0, 240)


@pytest.mark.parametrize("name", ["null", "~", "true", "1:30", "0x1F", "2024-01-02", ".inf", "1_000", "all"])
def test_a_name_that_yaml_would_convert_is_kept(load, name):
    scenario = load(f"river: model.inp\nspills:\n  nodes:\n  - {name}\n  weights:\n    {name}: 2\n")
    assert (scenario.spills.nodes, scenario.spills.weights) == ((name,), {name: 2})


def test_short_forms(load, folder):
    scenario = load(
        "river: model.inp\nrain:\nsimulation:\n  runs: 1e3\n  transport: SWMM\nspills: {nodes: mills.csv}\n"
        "sensors: {fixed: 007, forbidden: , candidates: all}\nsearch: {methods: exact}\ngoal:\n"
    )
    assert (scenario.rain, scenario.simulation.runs, scenario.simulation.transport) == (None, 1000, "swmm")
    assert scenario.spills.nodes.path == folder / "mills.csv"
    assert (scenario.sensors.fixed, scenario.sensors.forbidden) == (("007",), ())
    assert (scenario.search.methods, scenario.title) == (("exact",), "model")


def test_paths_start_from_the_file_wherever_the_command_runs(folder, monkeypatch):
    inner = folder / "études 2024"
    inner.mkdir()
    (inner / "s.yaml").write_text("river: ..\\model.inp\nrain: ../gauge.csv\n")
    monkeypatch.chdir(folder)
    scenario = load_scenario("études 2024/s.yaml").scenario
    assert (scenario.river.path, scenario.rain.path) == (Path("model.inp"), Path("gauge.csv"))
    assert load_scenario(inner / "s.yaml", ["rain=mills.csv"]).scenario.rain.path == Path("mills.csv")
    (inner / "mills.csv").touch()
    assert load_scenario(inner / "s.yaml", ["rain=mills.csv"]).scenario.rain.path == inner / "mills.csv"


@pytest.mark.parametrize(
    "saved",
    [
        FULL.encode("utf-8-sig"),
        FULL.encode("utf-16"),
        FULL.encode("utf-16-be"),
        FULL.encode("cp1252"),
        FULL.replace("\n", "\r\n"),
        FULL.replace("\n", "  \n\n"),
        FULL.replace("  ", "\xa0\xa0").replace(": ", ":\xa0"),
        f"---\n{FULL}...\n",
        f"{FULL}---\n",
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved) == load(FULL)


def test_aliases_are_copies(load):
    text = "river: model.inp\nspills: {weights: &w {a: 2}}\n"
    text += "sensors: {costs: {<<: *w, b: 3}, thresholds_mg_l: *w}\n"
    scenario = load(text, "spills.weights.a=5")
    assert scenario.spills.weights == {"a": 5}
    assert (scenario.sensors.costs, scenario.sensors.thresholds_mg_l) == ({"a": 2, "b": 3}, {"a": 2})


def test_overrides(load):
    scenario = load(
        FULL,
        "sensors.threshold_mg_l=5e-2",
        "sensors.forbidden=[no, 007]",
        "spills.weights.J1.2=3",
        "river.encoding=cp1250",
        "rain=null",
        "search.ga.population=8",
        "sensors.count=7",
        "sensors.count=8",
    )
    assert (scenario.sensors.threshold_mg_l, scenario.sensors.count) == (0.05, 8)
    assert scenario.sensors.forbidden == ("no", "007")
    assert scenario.spills.weights == {"007": 10, "no": 2.5, "J1.2": 3}
    assert (scenario.river.path.name, scenario.river.encoding, scenario.rain) == ("model.inp", "cp1250", None)
    assert scenario.search.ga.population == 8


def test_python_values_are_taken_and_can_be_repeated_as_text(folder):
    source = {"river": folder / "model.inp", "sensors": {"count": 2}}
    names = ["a, b", "it's", "null", "#1", "[x]", "-", 12, "é: è"]
    loaded = load_scenario(source, {"sensors.fixed": names, "spills.weights": {"a b": 1e-7}})
    assert loaded.scenario.sensors.fixed == tuple(map(str, names))
    assert load_scenario(source, loaded.overrides).scenario == loaded.scenario
    assert source["sensors"] == {"count": 2}
    assert as_yaml((0.0, 1.5)) == "[0, 1.5]"


def test_all_faults_come_at_once_with_their_lines(faults):
    found = faults(
        "river: nowhere.gpkg\nsimulation:\n  seed: 1\n  seed: 2\n  days: -1\nsensors:\n  cuont: 5\n",
        "search.seed=x",
    )
    assert [fault.partition(": ")[0] for fault in found] == [
        "FILE, line 4",
        "FILE, line 1",
        "FILE, line 5",
        "FILE, line 7",
        "--set search.seed=x",
    ]
    assert "twice, here and on line 3" in found[0]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sensors: {cuont: 5}", "Did you mean `sensors.count`?"),
        ("sensors: {threshold: 5}", "Did you mean `sensors.threshold_mg_l`?"),
        ("Sensors: {count: 5}", "Did you mean `sensors`?"),
        ("count: 5", "did you mean `sensors.count`?"),
        ("sensors.count: 5", "its own indented line"),
        ("sensors: {zzz: 5}", "The keys here are count, threshold_mg_l"),
        ("sensors: {count: yes}", "must be a whole number"),
        ("sensors: {count: 2.5}", "must be a whole number"),
        ("sensors: {threshold_mg_l: '0,05'}", "decimal point"),
        ("sensors: {threshold_mg_l: nan}", "must be a number above 0"),
        ("sensors: {threshold_mg_l: 1e999}", "must be a number above 0"),
        ("sensors: {threshold_mg_l: }", "has no value"),
        ("sensors: {threshold_mg_l: 5 ug/L}", "converted to the unit in the key's name"),
        ("sensors: {min_reliability: 90%}", "fraction of 1"),
        ("spills: {mass_kg: [100, 10]}", "write [10, 100]"),
        ("spills: {mass_kg: [1, -2]}", "item 2 of `spills.mass_kg` must be a number above 0"),
        ("spills: {mass_kg: [1]}", "a list of 2 numbers, not a list of 1"),
        ("spills: {start_h: 0-240}", "[low, high]"),
        ("spills: {weights: {'': 2}}", "no name"),
        ("spills: {nodes: absent.csv}", "there is no file or folder 'absent.csv'"),
        ("search: {methods: [exakt]}", "`exact`"),
        ("search: {methods: []}", "empty list"),
        ("sensors: count:5", "space after the colon"),
        ("rain: {unit: mm}", "`rain.path` is missing"),
        ("\tname: x", "tabs"),
        ('rain: "C:\\Users\\rain.csv"', "single quotes"),
        ("name: \x07", "cannot stand in YAML"),
        ("name: !!python/name:os.getcwd", "has no meaning here"),
        ("name: &a [*a]", "refers to no finished"),
        ("[a]: 1", "a key must be a name"),
        ("--- {a: 1}", "second YAML document"),
    ],
)
def test_a_fault_names_its_line_and_remedy(faults, line, expected):
    (fault,) = faults(f"river: model.inp\n{line}\n")
    assert fault.startswith("FILE, line 2: ")
    assert expected in fault


def test_a_misspelt_required_key_is_one_fault(faults):
    assert faults("rivr: model.inp\n") == ["FILE, line 1: unknown key 'rivr'. Did you mean `river`?"]


@pytest.mark.parametrize("text", ["", "# only a comment\n", "river:model.inp", "- a\n- b\n"])
def test_a_file_without_keys_is_told_so(faults, text):
    assert "`monitornet init` writes one" in faults(text)[0]


def test_limits(faults):
    lists = "".join(f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 9)}]\n" for n in range(9))
    assert "values" in faults(f"k0: &k0 [a]\n{lists}")[0]
    assert "nested more than" in faults("name: " + "[" * 20 + "a" + "]" * 20)[0]
    assert "nest" in faults("name: " + "[" * 100_000)[0]
    assert "aliases" in faults(f"name: &a x\nk: [{'*a, ' * (limits.MAX_YAML_ALIASES + 1)}]")[0]
    assert "the limit is" in faults("#" * (limits.MAX_SCENARIO_BYTES + 1))[0]


def test_a_damaged_file_loads_or_gets_a_clear_error(load):
    rng = random.Random(1)
    pieces = [
        *(bytes([byte]) for byte in b"[]{}:,-#&*!|>'\"%@`?\\\t\n\0\xff 09e."),
        b"null",
        b"<<: ",
        b"\n---\n",
    ]
    outcomes = set()
    for _ in range(600):
        data = bytearray(FULL.encode())
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data))
            data[start : start + rng.choice([0, 0, 1, 3, 40])] = rng.choice(pieces)
        try:
            load(bytes(data))
            outcomes.add("read")
        except InputError as error:
            assert all("study.yaml" in fault for fault in error.faults), bytes(data)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_any_value_for_any_key_loads_or_gets_a_clear_error(folder):
    rng = random.Random(2)
    values = [
        "",
        "x",
        "-1",
        "0",
        "9" * 5000,
        "9" * 400,
        "1e308",
        "[]",
        "[[1]]",
        "[1, x]",
        "{}",
        "{a: [1]}",
        "{path: [1]}",
        "~x",
    ]
    for key in all_keys(Scenario):
        for value in rng.sample(values, 5):
            try:
                load_scenario({"river": folder / "model.inp"}, [f"{key}={value}"])
            except InputError as error:
                assert all(fault.startswith(("--set", "the scenario")) for fault in error.faults), (
                    key,
                    value,
                )
