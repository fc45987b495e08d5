"""The Set-up page's questions on how the study was designed, and on what to adjust for."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from brise.analysis.study_design import has_visits
from brise.data.choices import Topic
from brise.data.cohort.cohort import Cohort
from brise.data.columns.numbers import spelling
from brise.data.subjects.dataset import Dataset
from brise.data.table import match_name, number_text
from brise.messages import Message
from brise.ui import controls, notices, session, widgets

_UNRELATED = "Different people"
_DESIGNS = {
    "matched": "Matched pairs or sets, or the same people twice",
    "clusters": "Whole wards, clinics or families, or both eyes",
}
_QUESTIONS = {
    "matched": "Which column names the pair, the set or the person?",
    "clusters": "Which column names the ward, clinic, family or person?",
}
_NOTES_ON_UNITS = ("design-blanks",)
_NOTES_ON_ADJUSTING = ("codes-or-amounts", "adjuster-blanks", "strata-too-fine", "adjuster-is-design")


def show(dataset: Dataset, cohorts: Sequence[Cohort] = (), notes: Sequence[Message] = ()) -> None:
    """There is a cohort for each pair of groups. There may be none, since these choices can be the cause."""
    controls.section(Topic.DESIGN)
    left, right = st.columns([3, 2], gap="large")
    with left:
        _design(dataset)
        if session.current().settings.given_baseline or any(map(has_visits, cohorts)):
            widgets.setting(
                st.checkbox, "Randomised trial: compare the follow-up, given the baseline", "given_baseline"
            )
        _notes(notes, _NOTES_ON_UNITS)
    with right:
        _adjustment(dataset, cohorts)
        _notes(notes, _NOTES_ON_ADJUSTING)


def _notes(notes: Sequence[Message], kinds: tuple[str, ...]) -> None:
    """Warnings follow the choices."""
    for note in notes:
        if note.kind in kinds and not note.warning:
            notices.note(note, "design")


def _design(dataset: Dataset) -> None:
    state = session.current()
    settings = state.settings
    asked = [name for name in _DESIGNS if getattr(settings, name)] or [
        name for name in _DESIGNS if name == state.design_asked
    ]
    widgets.bound(
        st.radio,
        "Who is in the groups?" if settings.several else "Who is in the two groups?",
        "design",
        _DESIGNS[asked[-1]] if asked else _UNRELATED,
        _choose_design,
        options=[_UNRELATED, *_DESIGNS.values()],
    )
    repeating = [
        name
        for name, one in dataset.profiles.items()
        if (name == dataset.id_column or not one.column.is_unique)
        and one.column.extent.distinct > 2
        and not one.column.has_fractions
        and name != settings.group
    ]
    for setting in asked:
        wanted = getattr(settings, setting)
        chosen = wanted and (match_name(wanted, dataset.profiles) or wanted)
        widgets.bound(
            st.selectbox,
            _QUESTIONS[setting],
            setting,
            chosen or None,
            partial(_choose_column, setting),
            options=repeating if not chosen or chosen in repeating else [chosen, *repeating],
            placeholder="Choose a column",
        )
        if not chosen:
            st.caption("Until you choose it, the subjects count as different people.")


def _choose_design(label: str) -> None:
    state = session.current()
    state.design_asked = next((name for name, text in _DESIGNS.items() if text == label), "")
    state.change(**{name: None for name in _DESIGNS if name != state.design_asked})


def _choose_column(setting: str, name: str | None) -> None:
    state = session.current()
    state.design_asked = ""
    state.change(**{setting: name})


def _adjustment(dataset: Dataset, cohorts: Sequence[Cohort]) -> None:
    state = session.current()
    settings = state.settings
    chosen = [match_name(name, dataset.profiles) or name for name in settings.strata]
    group = cohorts[0].groups.column.name if cohorts else settings.group
    barred = (dataset.id_column, group, settings.matched, settings.clusters)
    usable = [
        name
        for name, one in dataset.profiles.items()
        if one.type not in ("text", "date") and one.column.extent.distinct > 1 and name not in barred
    ]
    widgets.bound(
        st.multiselect,
        "Adjust for",
        "strata",
        chosen,
        lambda names: state.change(strata=tuple(names)),
        placeholder="Nothing",
        options=list(dict.fromkeys([*chosen, *usable])),
        help=(
            "What could explain a difference, such as age, sex or site. Do not adjust for what the disease or the "
            "treatment causes."
        ),
    )
    numbers = [name for name in chosen if name in usable and dataset.profiles[name].column.levels is None]
    bands = {one.name: ", ".join(one.levels or ()) for cohort in cohorts for one in cohort.banded}
    if len(cohorts) > 1:
        bands = dict.fromkeys(bands, "each pair's own")
    amounts = (
        [one.name for cohort in cohorts for one in cohort.covariates if one.levels is None] if cohorts else numbers
    )
    for name in numbers:
        if name in bands or name in amounts:
            widgets.bound(
                st.text_input,
                widgets.plain(f"Cut {name} into bands at"),
                f"bands {name}",
                " ".join(map(number_text, settings.bands.get(name, ()))),
                partial(_set_bands, name),
                placeholder=f"Quartiles: {bands[name]}" if name in bands else "No bands, which adjusts best",
                help="Only if your protocol asks for bands. Numbers with spaces between them, such as 40 60.",
            )


def _set_bands(name: str, text: str) -> None:
    state = session.current()
    cuts = [spelling(part) for part in text.replace(", ", " ").replace(";", " ").split()]
    if all(cut and cut.proves != "," and not cut.ambiguous for cut in cuts):
        state.change(bands=state.settings.bands | {name: tuple(cut.value() for cut in cuts if cut)})
    else:
        state.rejection = f"'{text}' is no list of cut points. Write numbers with spaces between them, such as 40 60.5."
