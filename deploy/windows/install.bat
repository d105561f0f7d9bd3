@echo off
rem Installs denguecast, or upgrades it, and puts it on the desktop.
setlocal
rem The Pythons for which every pin has a wheel, newest first. scripts\windows_wheels.py checks one.
set "VERSIONS=3.14 3.13 3.12 3.11"
set "SUITS=import os, sys, sysconfig; sys.exit(sysconfig.get_python_version() not in os.environ['VERSIONS'].split() or sysconfig.get_platform() != 'win-amd64')"
set "PROGRAM=%LOCALAPPDATA%\denguecast"
set "LAUNCHER=%~dp0denguecast.bat"

rem An environment that works is kept. One whose packages were built for another Python cannot import numpy.
"%PROGRAM%\Scripts\python.exe" -c "import numpy, pip; %SUITS%" >nul 2>&1 && goto install
set "CHOSEN="
for %%V in (%VERSIONS%) do if not defined CHOSEN call :consider %%V
if not defined CHOSEN goto no_python
py -%CHOSEN% -m venv --clear "%PROGRAM%" || goto failed

:install
"%PROGRAM%\Scripts\python.exe" --version
"%PROGRAM%\Scripts\python.exe" -m pip install --only-binary :all: -c "%~dp0..\..\constraints.txt" "%~dp0..\.." || goto failed
powershell -NoProfile -Command "Copy-Item -LiteralPath $env:LAUNCHER -Destination ([Environment]::GetFolderPath('Desktop'))" || goto failed
echo Installed. Double-click denguecast on the desktop.
echo Terpasang. Klik dua kali denguecast di desktop.
pause
exit /b 0

:consider
py -%1 -c "%SUITS%" >nul 2>&1 && set "CHOSEN=%1"
exit /b 0

:no_python
echo Not installed. Install one of these versions of Python, 64-bit x64, with its launcher: %VERSIONS%
echo Gagal dipasang. Pasang salah satu versi Python ini, 64-bit x64, beserta launcher-nya: %VERSIONS%
pause
exit /b 1

:failed
echo Not installed. Check the connection, close denguecast if it is running, and try again.
echo Gagal dipasang. Periksa sambungan internet, tutup denguecast jika sedang berjalan, lalu coba lagi.
pause
exit /b 1
