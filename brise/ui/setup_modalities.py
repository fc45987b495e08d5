"""The Set-up page's controls for the modalities: their columns, distances and blanks."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from brise.analysis.remedies import editable_modalities, editable_patchy
from brise.data.choices import ModalitySpec, Topic
from brise.data.cohort.cohort import AnyCohort, Block, Unused
from brise.data.columns.column_types import MEASUREMENTS
from brise.data.kinds import KINDS, PLAIN
from brise.data.remedies import PROPOSE_AFRESH
from brise.figures.wrapping import shortened
from brise.messages import Remedy
from brise.phrases import counted, listing
from brise.present import tables
from brise.stats.geometry.distances import DISTANCES, distance_label
from brise.stats.geometry.modality import SCALINGS
from brise.text import visible
from brise.ui import controls, notices, session, widgets

_WIDTHS, _LONGEST_NAME = (3.1, 2.4, 3, 1.9), 60
_HELP = {
    "Modality": "A block of measurements that are present or missing together.",
    "Kind": "\n\n".join(f"**{one.label}**: {one.advice}" for one in KINDS.values()),
    "Distance": "\n\n".join(
        ["How unlike two subjects are.", *(f"**{one.label}**: {one.advice}" for one in DISTANCES.values())]
    ),
}
_MOST_PATCHY = 30  # names that fit in a few lines
_MOST_LISTED = 150  # columns; with more, a chip for each would be too many to read


def show(cohort: AnyCohort) -> None:
    controls.section(Topic.MODALITIES)
    with st.container(gap="xsmall"):
        for place, heading in zip(st.columns(_WIDTHS), ("Modality", "Kind", "Distance"), strict=False):
            place.caption(heading, help=_HELP[heading])
        for block in cohort.blocks:
            _modality(block, cohort)
    notices.unassigned(cohort)
    for note in (one for one in cohort.notes if one.kind == "text-not-compared"):
        notices.note(note)


def _available(cohort: AnyCohort) -> list[str]:
    return [
        name
        for name, one in cohort.dataset.profiles.items()
        if one.type in MEASUREMENTS and cohort.unused.get(name) not in (Unused.DEFINES_GROUPS, Unused.ADJUSTED_FOR)
    ] + list(cohort.dataset.matrices)


def show_without_a_cohort() -> None:
    """Modalities that cannot be built cannot be edited, but the one at fault can be removed."""
    state = session.current()
    specs = state.settings.modalities or ()
    controls.section(Topic.MODALITIES)
    for number, spec in enumerate(specs):
        others = specs[:number] + specs[number + 1 :]
        label = widgets.plain(f"Remove {spec.name} ({listing(spec.columns)})")
        remedy = Remedy.of(label, "modalities", others or None)
        st.button(label, key=f"remove {number}", on_click=state.apply, args=(remedy,))
    _propose_afresh_button()


def _propose_afresh_button() -> None:
    state = session.current()
    if state.settings.modalities is not None:
        st.button(PROPOSE_AFRESH.label, on_click=state.apply, args=(PROPOSE_AFRESH,))


def _edit(cohort: AnyCohort, which: str, **changes: Any) -> None:
    state = session.current()
    if "name" in changes and changes["name"] in ("", *cohort.names):
        state.rejection = "Each modality needs a name of its own. Choose another."
        return
    state.change(
        modalities=tuple(
            replace(spec, key=spec.identity, **changes) if spec.name == which else spec
            for spec in editable_modalities(cohort, state.settings)
        ),
        patchy=editable_patchy(cohort, state.settings),
    )


def _assign(cohort: AnyCohort, target: str, columns: list[str]) -> None:
    """Makes these the target's columns, taking them from wherever they were."""
    state, moved = session.current(), set(columns)
    specs = editable_modalities(cohort, state.settings)
    if target not in cohort.names:
        specs += (ModalitySpec(target, ()),)
    changed = [
        replace(
            spec,
            columns=tuple(columns if spec.name == target else (name for name in spec.columns if name not in moved)),
        )
        for spec in specs
    ]
    if not any(spec.columns for spec in changed):
        state.rejection = "At least one modality must stay."
        return
    state.change(
        modalities=tuple(spec for spec in changed if spec.columns),
        patchy=tuple(name for name in editable_patchy(cohort, state.settings) if name not in moved),
        exclude=tuple(name for name in state.settings.exclude if name not in moved),
    )


def _distance_label(distance: str) -> str:
    name = distance_label(distance)
    return name[0].upper() + name[1:]


def _modality(block: Block, cohort: AnyCohort) -> None:
    spec, name, kind = block.spec, block.spec.name, KINDS[str(block.spec.kind)]
    places = st.columns(_WIDTHS, vertical_alignment="center")
    size = f"{counted(len(spec.columns), 'column')}, {counted(int(np.count_nonzero(block.state)), 'subject')}"
    size += "" if spec.in_brise else ", overall test only"
    places[0].markdown(f"**{widgets.plain(shortened(name, _LONGEST_NAME))}** :gray[{size}]")
    widgets.bound(
        places[1].selectbox,
        widgets.plain(f"Kind of {name}"),
        f"kind of {name}",
        spec.kind,
        lambda kind: _edit(cohort, name, kind=kind, distance=None, scaling=None),
        options=[spec.kind] if block.is_matrix else [one for one in KINDS if one != "text"],
        label_visibility="collapsed",
    )
    suited = kind.distances or [one for one in DISTANCES if DISTANCES[one].metric and one != "diffusion"]
    widgets.bound(
        places[2].selectbox,
        widgets.plain(f"Distance of {name}"),
        f"distance of {name}",
        spec.distance,
        lambda distance: _edit(cohort, name, distance=distance, scaling=None),
        options=[spec.distance] if block.is_matrix else list(dict.fromkeys([*suited, spec.distance])),
        format_func=_distance_label,
        label_visibility="collapsed",
    )
    with places[3].popover("Edit", key=f"edit {spec.identity}", on_change="rerun", width="stretch") as editor:
        if editor.open:
            _editor(block, cohort)


def _editor(block: Block, cohort: AnyCohort) -> None:
    spec, name, available = block.spec, block.spec.name, _available(cohort)
    places = st.columns([2, 1, 1])
    widgets.bound(
        places[0].text_input, "Name", f"name of {name}", name, lambda text: _edit(cohort, name, name=text.strip())
    )
    widgets.bound(
        places[1].selectbox,
        "Scaling",
        f"scaling of {name}",
        spec.scaling,
        lambda scaling: _edit(cohort, name, scaling=scaling),
        options=list(dict.fromkeys([*SCALINGS, spec.scaling])),
        disabled=block.is_matrix or spec.kind != PLAIN,
        help="**standard** is by mean and SD, **robust** by median and quartiles, and **log** by ratios.",
    )
    widgets.bound(
        places[2].number_input,
        "Weight",
        f"weight of {name}",
        float(spec.weight),
        lambda weight: _edit(cohort, name, weight=weight),
        min_value=0.01,
        step=0.5,
        format="%g",
    )
    if len(available) <= _MOST_LISTED and not block.is_matrix:
        widgets.bound(
            st.multiselect,
            "Columns",
            f"columns of {name}",
            list(spec.columns),
            lambda columns: _assign(cohort, name, columns),
            options=available,
            wrap=True,
        )
    else:
        st.text(visible(f"Columns: {listing(spec.columns)}"))
    if session.current().settings.modalities is None and len(spec.columns) > 1:
        st.caption(widgets.plain(f"These columns are together because {block.reason}."))
    for note in cohort.notes:
        if name in note.about.modalities and not note.warning:
            notices.note(note, name)
    if len(cohort.blocks) > 1:
        widgets.bound(
            st.checkbox,
            "Use it in BRISE-c and BRISE-v",
            f"{name} in BRISE",
            spec.in_brise,
            lambda in_brise: _edit(cohort, name, in_brise=in_brise),
            disabled=cohort.brise_names == [name],
            help="Each modality splits their subjects into more patterns. The overall test uses every modality.",
        )
    st.button("Remove this modality", key=f"remove {name}", on_click=_assign, args=(cohort, name, []))


def _move(cohort: AnyCohort, available: list[str]) -> None:
    start, target = st.session_state["move start"].strip().casefold(), (st.session_state["move to"] or "").strip()
    columns = [
        *st.session_state["move columns"],
        *(name for name in available if start and name.casefold().startswith(start)),
    ]
    if not columns or not target:
        session.current().rejection = "Choose some columns, and choose or type the modality that they go to."
        return
    present = [name for block in cohort.blocks if block.spec.name == target for name in block.spec.columns]
    _assign(cohort, target, list(dict.fromkeys(present + columns)))


def more(cohort: AnyCohort) -> None:
    widgets.folded("Add a modality, or move columns", partial(_moving, cohort))
    unused = tables.unused(cohort, session.current().settings.runs_overall)
    widgets.folded("Columns not used", partial(widgets.table, unused, "The columns that are not used, and why"))


def _moving(cohort: AnyCohort) -> None:
    available = _available(cohort)
    if named := listing(cohort.patchy, _MOST_PATCHY):
        st.caption(widgets.plain(f"Only the overall test reads these, which have many blanks: {named}."))
    with st.form("move", border=False, clear_on_submit=True):
        first, second, third = st.columns(3)
        widgets.listed(first.multiselect, "These columns", available, key="move columns")
        second.text_input("and all whose names begin with", key="move start")
        widgets.listed(
            third.selectbox,
            "go to",
            cohort.names,
            index=None,
            key="move to",
            accept_new_options=True,
            placeholder="Choose, or type a new name",
        )
        st.form_submit_button("Move", on_click=_move, args=(cohort, available))
    _propose_afresh_button()
