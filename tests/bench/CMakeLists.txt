menger_add_folders()
