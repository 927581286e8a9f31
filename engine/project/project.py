from engine.project.contents import Project as Project
from engine.project.file_format import PROJECT_SUFFIX as PROJECT_SUFFIX
from engine.project.file_format import load_project as load_project
from engine.project.file_format import save_project as save_project
