
' The rest of this class is kmeans_xl's. Procedures named like xlwings' own take their place.

' Runs a Python statement. Afterwards Failure holds what went wrong, or "".
Public Sub RunStatement(ByVal statement As String)
    On Error GoTo Failed
    #If Mac Then
        ExecuteMac statement, CStr(GetConfig("INTERPRETER_MAC"))
    #Else
        ExecuteWindows False, statement, CStr(GetConfig("INTERPRETER_WIN"))
    #End If
    Exit Sub
Failed:
    Failure = "Excel could not start Python: " & Err.Description & vbNewLine & vbNewLine & _
        "Security software can forbid this. The kmeans-xl command does the same work on saved files."
End Sub

' Only the add-in's own sheet counts, never a workbook's sheet or a file in its folder.
Function GetConfig(configKey As String, Optional default As Variant = "") As Variant
    Dim cell As Range
    GetConfig = default
    For Each cell In ThisWorkbook.Worksheets(1).Range("A1:A2").Cells
        If cell.Value = configKey Then GetConfig = cell.Offset(0, 1).Value
    Next cell
End Function

' The DLL keeps one server for each distinct command, so this one serves every workbook.
Function XLPyCommand()
    XLPyCommand = """" & GetConfig("INTERPRETER_WIN") & """ -E -P -c " & _
        """from kmeans_xl.excel.own_process import xw; xw.serve('$(CLSID)')"""
End Function

#If Mac Then
' Puts what the last Python left in its log into Failure.
Public Sub CollectLog()
    Dim logFile As String, logged As String
    logFile = Environ("HOME") & "/xlwings.log"
    On Error Resume Next ' There may be none.
    logged = ReadFile(logFile)
    If logged <> "" Then
        ShowError logFile
        Kill logFile
    End If
End Sub
#End If

Sub ShowError(FileName As String)
    Dim logged As String
    logged = Unescaped(ReadFile(FileName))
    ' A message box holds about 1,000 characters, and a traceback ends with its cause.
    If logged = "" Or InStr(logged, "Traceback") > 0 Then
        Failure = "Python stopped unexpectedly. Self-test looks for the cause; if it stops too, run the installer " & _
            "again. If neither helps, report it where you got kmeans_xl, with this text." & vbNewLine & vbNewLine & _
            Right$(logged, 750)
    Else
        Failure = logged
    End If
End Sub

' The log is in the system's code page, and Python spells any other letter as \u58f2.
Private Function Unescaped(ByVal logged As String) As String
    Dim start As Long
    start = InStr(logged, "\u")
    Do While start > 0
        If Mid$(logged, start + 2, 4) Like "[0-9a-f][0-9a-f][0-9a-f][0-9a-f]" Then
            logged = Left$(logged, start - 1) & ChrW$(CLng("&H" & Mid$(logged, start + 2, 4))) & Mid$(logged, start + 6)
        End If
        start = InStr(start + 1, logged, "\u")
    Loop
    Unescaped = logged
End Function
