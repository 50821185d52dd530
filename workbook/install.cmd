@echo off
rem Double-click to install or upgrade kmeans_xl. To install in another folder, drag that folder onto this file.
rem This finds a Python, and support\installer.py does the rest.
setlocal
rem The checksum is the one in src/download/checksum/known-checksums.json of github.com/astral-sh/setup-uv.
set UV_RELEASE=0.12.5
set UV_SHA256=4c4d49d8738847d9b71ba319e49a5688c93eac0fe6204b1df24e98528dddf39a
set "INSTALLER=%~dp0support\installer.py"
set "TARGET=%LOCALAPPDATA%\Programs\kmeans-xl"
if not "%~1"=="" set "TARGET=%~f1\kmeans-xl"
if not exist "%~dp0..\pyproject.toml" goto packed
if not exist "%INSTALLER%" goto packed
set /p TESTED=<"%~dp0support\python-version.txt"

rem Python's install manager would download a missing version without asking.
set PYTHON_MANAGER_AUTOMATIC_INSTALL=false
set PYTHON=
call :try py -%TESTED%
call :try_each_in "%TARGET%\python"
call :try_each_in "%LOCALAPPDATA%\Programs\Python"
call :try python
if not defined PYTHON goto fetch

:install
call %PYTHON% "%INSTALLER%" "%TARGET%"
set RESULT=%ERRORLEVEL%
goto finish

:try
if defined PYTHON exit /b
call %* "%INSTALLER%" --check >nul 2>&1
if "%ERRORLEVEL%"=="0" set PYTHON=%*
exit /b

:try_each_in
if not exist %1 exit /b
pushd %1
for /d %%D in (*) do call :try "%~1\%%D\python.exe"
popd
exit /b

:fetch
set RESULT=1
echo kmeans_xl needs Python %TESTED% for x64, with which it is tested, and not the Microsoft Store's. None was found.
set ANSWER=n
set /p "ANSWER=Type y to download one for kmeans_xl alone, with the tool uv (about 50 MB): "
if /i not "%ANSWER:~0,1%"=="y" goto declined
mkdir "%TARGET%\uv" 2>nul
rem Behind a proxy that inspects TLS, no list of revoked certificates can be had, and only Windows knows the proxy's own.
call curl -fL --ssl-revoke-best-effort -o "%TARGET%\uv\uv.zip" https://github.com/astral-sh/uv/releases/download/%UV_RELEASE%/uv-x86_64-pc-windows-msvc.zip
if not "%ERRORLEVEL%"=="0" goto offline
set UV_SYSTEM_CERTS=true
pushd "%TARGET%\uv"
set GENUINE=
call certutil -hashfile uv.zip SHA256 >checksum.txt
for /f %%H in (checksum.txt) do if /i "%%H"=="%UV_SHA256%" set GENUINE=1
if defined GENUINE call tar -xf uv.zip
popd
if not defined GENUINE goto altered

set "UV_PYTHON_INSTALL_DIR=%TARGET%\python"
rem On an ARM computer too, Windows runs the x64 Python, and xlwings has DLLs for no other.
call "%TARGET%\uv\uv" python install --no-bin --no-registry cpython-%TESTED%-windows-x86_64-none
call :try_each_in "%TARGET%\python"
if defined PYTHON goto install

:offline
echo Python could not be downloaded or started; the lines above say why. Check that you are online. If your company has
echo a proxy, put its address in the environment variable HTTPS_PROXY.
goto by_hand

:altered
echo The download of uv does not have the checksum that it should, so it was not started. A proxy may have replaced it.
goto by_hand

:declined
echo Nothing was downloaded or changed.

:by_hand
echo You can also install Python %TESTED% from python.org: choose the 64-bit installer. Then start this installer again.
goto finish

:packed
set RESULT=1
echo The rest of kmeans_xl is not here. Right-click the download, choose Extract All, and start the installer from there.

:finish
pause
exit /b %RESULT%
