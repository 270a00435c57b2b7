@echo off
rem Double-click to open the workbench in Japanese. The first time, it installs geoproj in .venv.
rem Keep this file in CP932 with CRLF: cmd.exe misreads Japanese in UTF-8.
setlocal
chcp 932 >nul
title geoproj
pushd "%~dp0"
if not exist pyproject.toml goto not_unpacked
set "OWN=.venv\Scripts\python.exe -I"
if not exist .venv\Scripts\python.exe goto install
%OWN% -m geoproj --version >nul 2>&1
if %errorlevel% equ 0 goto start

:install
set "SUITS=import sys; sys.exit(sys.version_info[:2] < (3, 11) or sys.maxsize < 2**32)"
set "PYTHON=py -3"
%PYTHON% -c "%SUITS%" >nul 2>&1
if %errorlevel% neq 0 set "PYTHON=python"
%PYTHON% -c "%SUITS%" >nul 2>&1
if %errorlevel% neq 0 goto no_python
echo 初回の準備をしています。10分ほどかかることがあります。英語の表示が続きますが、そのままお待ちください。
%PYTHON% -m venv --clear .venv
if %errorlevel% neq 0 goto not_installed
set "WANTED=."
if not exist wheels goto pip
rem With no internet: what "geoproj qgis-plugin --wheels wheels" wrote. Its zip has our own wheel.
%OWN% -m zipfile -e geoproj.zip .venv\plugin
if %errorlevel% neq 0 goto not_installed
set "WANTED=--no-index --find-links wheels --find-links .venv\plugin\geoproj\engine geoproj"
:pip
%OWN% -m pip install --no-input --no-compile --prefer-binary --disable-pip-version-check %WANTED%
if %errorlevel% neq 0 goto not_installed
if not exist geoproj.zip %OWN% -m geoproj qgis-plugin --quiet -o geoproj.zip

:start
echo geoproj を起動しています。使い終わるまで、この画面は閉じないでください。
%OWN% -m geoproj workbench --lang ja %*
if %errorlevel% equ 0 exit /b 0
echo geoproj が止まりました。もう一度ダブルクリックしても直らないときは、この画面を情報担当の方に見せてください。
goto wait

:not_unpacked
echo geoproj のフォルダの中から起動してください。zip ファイルは、先に右クリックして「すべて展開」します。
goto wait

:no_python
echo Python が見つからないか、古すぎます。3.11 以降の 64 ビット版が必要です。
echo https://www.python.org/downloads/windows/ から Python 3.13 をインストールするか、情報担当の方に依頼してください。
echo その後、このファイルをもう一度ダブルクリックします。
goto wait

:not_installed
echo インストールできませんでした。インターネットへの接続と、ディスクの空き（1.2 GB）を確認してください。
echo LGWAN 接続系などのパソコンでは、このフォルダに wheels フォルダと geoproj.zip が必要です。
echo 直らないときは、この画面と docs\ja\install.md を情報担当の方に見せてください。

:wait
pause
exit /b 1
