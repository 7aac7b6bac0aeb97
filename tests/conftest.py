"""Chooses the tier of tests to run, and decides what a missing tool means."""

import shutil
import signal
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

from tests.tiers import past_the_quick_tier

settings.register_profile(
    "quick",
    max_examples=25,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=1000)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption(
        "--strict-skips",
        action="store_true",
        help="fail a test that would skip, unless it lacks public data or is for another platform",
    )


def pytest_configure(config):
    """A bare ``pytest`` runs the quick tier. Naming a file runs its thorough tests too."""
    if not config.option.markexpr:
        named = config.args_source == pytest.Config.ArgsSource.ARGS
        config.option.markexpr = "not slow" if named else "not slow and not thorough"
    # A shell starts a background job with Ctrl-C ignored, and some tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    usual = [item for item in items if not item.get_closest_marker("slow")]
    plain = [item for item in usual if not item.get_closest_marker("needs")]
    for item in {*usual} - {*plain} | {*past_the_quick_tier(plain)}:
        item.add_marker(pytest.mark.thorough)


def pytest_runtest_setup(item):
    for tool in (tool for mark in item.iter_markers("needs") for tool in mark.args):
        if not (shutil.which(tool) or find_spec(tool)):
            pytest.skip(f"{tool} is not installed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    other_platform = any(mark.args[0] for mark in item.iter_markers("skipif"))
    return report if other_platform else _without_skip(report, item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _without_skip((yield), collector.config)


def _without_skip(report, config):
    if config.option.strict_skips and report.skipped and not hasattr(report, "wasxfail"):
        *_, reason = report.longrepr
        if "no public data" not in reason:
            report.outcome, report.longrepr = "failed", f"--strict-skips: {reason}"
    return report
