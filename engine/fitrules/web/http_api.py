"""`/api/v1/`: each reply is what the command of the same name prints with `--format json`."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

import fitrules
from fitrules.analysis.converter.source import is_design
from fitrules.api.opening import ruleset_named_by
from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.jsonfile import parse_json
from fitrules.base.language import LANGUAGES
from fitrules.base.serial import plain, versioned
from fitrules.base.text import pairs
from fitrules.web.workspace import Workspace

Lang = Annotated[Literal["en", "zh"], Query(description="The language of labels and messages.")]
File = Annotated[str | None, Query(description="A file in the server's folder, in place of the body.")]
Ref = Annotated[str, Query(description="A ruleset: id, id@version, or a path in the server's folder.")]
OtherRef = Annotated[str | None, Query(description="A ruleset, in place of the one that the case names.")]
Settings = Annotated[
    list[str] | None, Query(alias="set", description="ADDRESS=VALUE, which replaces a value; may repeat.")
]
_FAULTS = {
    "type": "object",
    "properties": {
        "errors": {
            "type": "array",
            "items": {
                "type": "object",
                "properties": {key: {"type": "string"} for key in ("code", "message", "where", "source")},
            },
        }
    },
}


def _body(description: str) -> dict[str, Any]:
    content = {"application/json": {"schema": {"type": "object"}}}
    return {"requestBody": {"description": description, "content": content}}


def http_api(workspace: Workspace) -> FastAPI:
    api = FastAPI(
        title="fitrules",
        version=fitrules.__version__,
        description="Each reply is what the command of the same name prints with `--format json`.",
        docs_url=None,
        redoc_url=None,
        responses={422: {"description": "Bad input", "content": {"application/json": {"schema": _FAULTS}}}},
        dependencies=[Depends(_check_parameters)],
        generate_unique_id_function=lambda route: route.name,
    )
    case_body = _body("A case, as in case.schema.json.")

    async def reply(lang: str, work: Callable[[], Any]) -> Response:
        def worded_work() -> Response:
            try:
                return _json(work(), lang)
            except FitrulesError as error:
                return _json({"errors": error.problems}, lang, 422)

        try:
            return await workspace.job(worded_work, "cli").result()
        except InputError as error:
            return _json({"errors": error.problems}, lang, 503)

    def evaluated(case: Any, ref: str | None, settings: list[str] | None, **options: Any) -> fitrules.Result:
        case, ref = (case, ref) if ref else ruleset_named_by(case)
        return workspace.load(ref).evaluate(case, set=pairs("set", settings or ()), **options)

    def assessed(design: Any, settings: list[str] | None) -> fitrules.Assessment:
        return fitrules.assess(design, set=pairs("set", settings or ()), search_path=workspace.search_path)

    @api.get("/rulesets")
    async def rulesets(lang: Lang = "en") -> Response:
        """The rulesets that can be loaded by name."""

        def work() -> Any:
            entries = fitrules.list_rulesets(search_path=workspace.search_path)
            return versioned(rulesets=[vars(entry) for entry in entries])

        return await reply(lang, work)

    @api.get("/rulesets/{ref:path}")
    async def describe(ref: str, lang: Lang = "en") -> Response:
        """The tables, inputs, parameters and outputs of a ruleset: enough to build a form."""
        return await reply(lang, lambda: workspace.load(ref).describe())

    @api.post("/evaluate", openapi_extra=case_body)
    async def evaluate(
        request: Request,
        file: File = None,
        ruleset: OtherRef = None,
        settings: Settings = None,
        skip_bad_rows: bool = False,
        lang: Lang = "en",
    ) -> Response:
        """The result of a case."""
        body, on_error = await request.body(), "skip" if skip_bad_rows else "raise"
        return await reply(lang, lambda: evaluated(_given(body, file), ruleset, settings, on_error=on_error))

    @api.post("/explain", openapi_extra=case_body)
    async def explain(
        request: Request,
        address: str,
        depth: Annotated[int | None, Query(ge=0)] = None,
        file: File = None,
        ruleset: OtherRef = None,
        settings: Settings = None,
        lang: Lang = "en",
    ) -> Response:
        """The calculation behind one value of a case or a design."""
        body = await request.body()

        def work() -> Any:
            given = _given(body, file)
            if not ruleset and (
                is_design(Path(file)) if file else "stages" in given and "ruleset" not in given
            ):
                design = assessed(given, settings)
                source, tree = design.ruleset_of(address), design.explain(address, depth=depth)
            else:
                result = evaluated(given, ruleset, settings)
                source, tree = result.ruleset, result.explain(address, depth=depth)
            return versioned(ruleset=source, **tree.to_dict(lang))

        return await reply(lang, work)

    @api.post("/diff", openapi_extra=_body("Optionally, a case on which to show the effect."))
    async def diff(
        request: Request, old: Ref, new: Ref, file: File = None, settings: Settings = None, lang: Lang = "en"
    ) -> Response:
        """How two rulesets differ."""
        body = await request.body()

        def work() -> Any:
            case = _given(body, file) if body or file else None
            return fitrules.diff(
                old, new, case=case, set=pairs("set", settings or ()), search_path=workspace.search_path
            )

        return await reply(lang, work)

    @api.post("/assess", openapi_extra=_body("A design, as in design.schema.json."))
    async def assess(
        request: Request, file: File = None, settings: Settings = None, lang: Lang = "en"
    ) -> Response:
        """The losses, junction temperatures and life of a design."""
        body = await request.body()
        return await reply(
            lang,
            lambda: assessed(_given(body, file), settings),
        )

    @api.exception_handler(RequestValidationError)
    def bad_parameters(request: Request, error: RequestValidationError) -> Response:
        faults = [
            Notice("usage.parameter-missing", name=fault["loc"][-1])
            if fault["type"] == "missing"
            else Notice("bad-option.parameter", where=str(fault["loc"][-1]), detail=fault["msg"])
            for fault in error.errors()
        ]
        return _refusal(request, faults)

    @api.exception_handler(InputError)
    def refused(request: Request, error: InputError) -> Response:
        return _refusal(request, error.problems)

    @api.exception_handler(HTTPException)
    def bad_request(request: Request, error: HTTPException) -> Response:
        code = "over-limit" if error.status_code == 413 else "unknown-request"
        return _json({"errors": [Notice(code, error.detail)]}, "en", error.status_code)

    schema = api.openapi()
    schema.setdefault("components", {})["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema |= {"security": [{"token": []}], "servers": [{"url": "/api/v1"}]}
    return api


async def _check_parameters(request: Request) -> None:
    """A misspelt or repeated parameter would be passed over, and the reply would answer another question."""
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    for name in request.query_params:
        if name not in known:
            raise InputError(Notice("bad-option.parameter-unknown", where=name, names=known))
        if name != "set" and len(request.query_params.getlist(name)) > 1:
            raise InputError(Notice("bad-option.parameter-twice", where=name))


def _refusal(request: Request, faults: Sequence[Notice]) -> Response:
    lang = request.query_params.get("lang", "en")
    return _json({"errors": faults}, lang if lang in LANGUAGES else "en", 422)


def _json(data: Any, lang: str, status: int = 200) -> Response:
    return Response(json.dumps(plain(data, lang), allow_nan=False), status, media_type="application/json")


def _given(body: bytes, file: str | None) -> Any:
    if bool(body) == bool(file):
        raise InputError(Notice("bad-option.body-or-file"))
    return file or parse_json(body, InputError)
