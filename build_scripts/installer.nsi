; A per-user installer, which needs no administrator rights. build.py defines VERSION, FOLDER, OUT and ICON.
Unicode true
!include LogicLib.nsh
!include MUI2.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Repairscope"
!define PROJECT_KEY "Software\Classes\Repairscope.Project"
!define PROGRAM "$INSTDIR\repairscope-gui.exe"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"

Name "Repairscope"
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
InstallDir "$LOCALAPPDATA\Programs\Repairscope"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"

!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Repairscope"
VIAddVersionKey FileDescription "Repairscope installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; Windows refuses to open a running program for writing. Deleting around it would leave half an installation.
!macro WaitUntilClosed EXE
  ${DoWhile} ${FileExists} "${EXE}"
    ClearErrors
    FileOpen $0 "${EXE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Repairscope is still running. Save your work, close it, and press Retry." /SD IDCANCEL IDCANCEL`
      Abort "Repairscope is still running. Nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

Section
  !insertmacro WaitUntilClosed "${PROGRAM}"
  !insertmacro WaitUntilClosed "$INSTDIR\repairscope.exe"
  ; Libraries of an earlier version must not mix with these.
  IfFileExists "${PROGRAM}" 0 +2
    RMDir /r "$INSTDIR\_internal"
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}\*.*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Repairscope.lnk" "${PROGRAM}"

  WriteRegStr HKCU "Software\Classes\.repairscope" "" "Repairscope.Project"
  WriteRegStr HKCU "${PROJECT_KEY}" "" "Repairscope project"
  WriteRegStr HKCU "${PROJECT_KEY}\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "${PROJECT_KEY}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro TellExplorer

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "Repairscope"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "${PROGRAM}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
SectionEnd

; Only what was installed is removed: the user may keep projects in this folder.
Section Uninstall
  !insertmacro WaitUntilClosed "${PROGRAM}"
  !insertmacro WaitUntilClosed "$INSTDIR\repairscope.exe"
  RMDir /r "$INSTDIR\_internal"
  Delete "$INSTDIR\repairscope.exe"
  Delete "${PROGRAM}"
  Delete "$INSTDIR\THIRD-PARTY-LICENCES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Repairscope.lnk"
  DeleteRegKey HKCU "Software\Classes\.repairscope"
  DeleteRegKey HKCU "${PROJECT_KEY}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro TellExplorer
SectionEnd
