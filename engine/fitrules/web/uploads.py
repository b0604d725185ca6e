"""Files that the user drops on a page. They go into the folder, and never over another file."""

import secrets
from pathlib import Path

import anyio
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reading, sha256_of
from fitrules.web.workspace import UPLOAD_SUFFIXES, Workspace


async def receive_upload(workspace: Workspace, request: Request) -> Response:
    """The body is the file. The reply names it, or says why it was refused."""
    name = request.query_params.get("name", "")
    try:
        workspace.unused(name)
        if Path(name).suffix.lower() not in UPLOAD_SUFFIXES:
            raise InputError(Notice("bad-name.upload", source=name, suffixes=UPLOAD_SUFFIXES))
        return JSONResponse({"file": await _stored(workspace, name, request)})
    except InputError as error:
        return JSONResponse({"refused": error.problems[0].text(request.query_params.get("lang", "en"))})
    except ClientDisconnect:
        return Response(status_code=400)


async def _stored(workspace: Workspace, name: str, request: Request) -> str:
    partial = workspace.own(f"upload-{secrets.token_hex(6)}")
    try:
        with reading(name):
            async with await anyio.open_file(partial, "wb") as file:
                async for chunk in request.stream():
                    await file.write(chunk)
            if await workspace.job(lambda: _is_copy(partial, workspace.folder / name)).result():
                return name
            return partial.rename(workspace.unused(name)).name
    finally:
        partial.unlink(missing_ok=True)


def _is_copy(new: Path, old: Path) -> bool:
    return old.is_file() and not old.is_symlink() and sha256_of(old) == sha256_of(new)
