@echo off
title BRISE
if not exist "%~dp0python\python.exe" (
    echo BRISE cannot find its Python. Right-click the zip file, choose "Extract All", and double-click
    echo "Start BRISE" in the folder that this makes. If you did that, a virus scanner may have removed python.exe.
    pause
    exit /b 1
)
"%~dp0python\python.exe" -I -m brise %*
if %errorlevel% neq 0 (
    echo.
    echo BRISE has stopped. The lines above say why. If they say that a program is blocked, ask your IT support
    echo to allow python.exe in this folder. If a file is missing, extract the zip file again, to a short path.
    pause
    exit /b 1
)
